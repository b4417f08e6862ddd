"""One number that a run or a fit has found."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Result:
    """A mean and its standard error, in an SI unit or eV. What a run could not measure is NaN."""

    value: float
    error: float
    unit: str

    def __float__(self) -> float:
        return self.value
