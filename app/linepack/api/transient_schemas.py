"""What a run through time adds to a study's result. The forecast shares the breach."""

from typing import Literal

from pydantic import BaseModel

from linepack.api.schemas import Number, about


class Breach(BaseModel):
    time_h: float = about("From the start, interpolated between steps.", 5.4)
    node: str
    cause: Literal["min_pressure", "cut_off", "collapse", "overpressure"]
    limit_bara: Number
    limit_of: str | None = about("The node or pipe whose minimum it is, or `system`.")
