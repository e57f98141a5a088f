"""For the auditor: explanations, verification, the workbook and the bundle."""

from typing import Annotated, Any

from fastapi import APIRouter, Query

from linepack.api.audit_schemas import Explanation
from linepack.api.params import Ctx, Day, RevisionNumber
from linepack.service.explanation import get_explanation

router = APIRouter(tags=["audit"])


@router.get("/days/{day}/explanation", response_model=Explanation)
def explain(
    ctx: Ctx,
    day: Day,
    pipe: Annotated[str | None, Query(description="By default the system's figures.")] = None,
    figure: Annotated[str | None, Query(description="One name of the record. By default all.")] = None,
    revision: RevisionNumber = None,
) -> Any:
    """Each step with its article, formula, numbers and units, down to the raw samples."""
    return get_explanation(ctx, day, pipe or None, figure or None, revision)
