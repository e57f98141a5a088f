"""Who is calling, and whether their role allows it."""

from collections.abc import Callable
from typing import Annotated

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from linepack.api.params import Ctx
from linepack.service.tokens import Role, Token, authenticate, may

_bearer = HTTPBearer(
    auto_error=False, description="Make a token with `linepack token create NAME --role ROLE`."
)


def caller(
    request: Request, ctx: Ctx, credentials: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)]
) -> Token:
    token = authenticate(ctx, credentials.credentials) if credentials else None
    # Callers with no valid token share their address's allowance, and so cannot use up anyone else's.
    request.app.state.rate_limit.spend(
        f"token {token.id}" if token else f"from {request.client and request.client.host}"
    )
    if token is None:
        message = "Send a valid token as `Authorization: Bearer TOKEN`. `linepack token create` makes one."
        raise HTTPException(401, message, {"WWW-Authenticate": "Bearer"})
    return token


def _at_least(role: Role) -> Callable[[Token], Token]:
    def check(token: Annotated[Token, Depends(caller)]) -> Token:
        if not may(token, role):
            raise HTTPException(403, f"This needs the role {role}; the token's role is {token.role}.")
        return token

    return check


Viewer = Annotated[Token, Depends(_at_least("viewer"))]
Auditor = Annotated[Token, Depends(_at_least("auditor"))]
Dispatcher = Annotated[Token, Depends(_at_least("dispatcher"))]
Admin = Annotated[Token, Depends(_at_least("admin"))]
