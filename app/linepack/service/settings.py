"""Settings, from `LINEPACK_*` variables or a `.env` file in the working folder."""

from typing import Annotated, Any, Self, cast

from pydantic import BaseModel, Field, SecretStr, ValidationError, field_validator, model_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict, SettingsError

from linepack.errors import Fault, InputError
from linepack.model.gas import Formulas, FrictionMethod, LinePackMethod, ZMethod
from linepack.model.method import Fallback, Method


def split_list(value: object) -> object:
    """A setting that is a list is written with commas or spaces."""
    return list(dict.fromkeys(value.replace(",", " ").split())) if isinstance(value, str) else value


class EnvSettings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="LINEPACK_",
        env_file=".env",
        env_file_encoding="utf-8-sig",
        env_ignore_empty=True,
        extra="ignore",
        frozen=True,
        allow_inf_nan=False,
        defer_build=True,
    )

    @classmethod
    def load(cls, **overrides: Any) -> Self:
        """Read the environment. A fault names its variable, never the value, which may be a secret."""
        try:
            return cls(**overrides)
        except ValidationError as error:
            faults = [
                Fault(
                    f"{each['msg'].removeprefix('Value error, ')}.",
                    file=f"LINEPACK_{each['loc'][0]}".upper() if each["loc"] else None,
                )
                for each in error.errors()
            ]
            raise InputError("Correct these settings, in the environment or in .env:", faults) from None
        except (SettingsError, UnicodeError) as error:
            raise InputError(
                f"The settings cannot be read ({error}). Check .env, and save it as UTF-8."
            ) from None

    @classmethod
    def defaults(cls, **overrides: Any) -> Self:
        """The built-in values, whatever the environment says."""
        return cast(Self, cls.model_construct(**overrides))


class MethodSettings(BaseModel):
    """The settings that can change a figure."""

    z_method: ZMethod = Formulas.z_method
    friction_method: FrictionMethod = Formulas.friction_method
    friction_factor: float | None = Field(None, gt=0, le=1)
    line_pack_method: LinePackMethod = Formulas.line_pack_method
    fallbacks: Annotated[tuple[Fallback, ...], NoDecode] = Method.fallbacks
    window_minutes: float = Field(Method.window_minutes, ge=0, le=120)
    last_good_minutes: float = Field(Method.last_good_minutes, ge=0, le=7 * 24 * 60)
    frozen_hours: float = Field(Method.frozen_hours, ge=1, le=7 * 24)
    cross_check: bool = Method.cross_check
    aga8: bool = Method.aga8
    no_values: Annotated[tuple[float, ...], NoDecode] = Method.no_values
    loose_limit_pct: float = Field(Method.loose_limit_pct, ge=0, le=100)

    @field_validator("fallbacks", "no_values", mode="before")
    @classmethod
    def _split(cls, value: object) -> object:
        return () if value == "none" else split_list(value)

    @model_validator(mode="after")
    def _fixed_needs_a_factor(self) -> Self:
        if self.friction_method == "fixed" and self.friction_factor is None:
            raise ValueError("LINEPACK_FRICTION_METHOD=fixed needs LINEPACK_FRICTION_FACTOR")
        return self

    @property
    def formulas(self) -> Formulas:
        return Formulas(self.z_method, self.friction_method, self.line_pack_method, self.friction_factor)

    @property
    def method(self) -> Method:
        return Method(
            formulas=self.formulas,
            fallbacks=self.fallbacks,
            window_minutes=self.window_minutes,
            last_good_minutes=self.last_good_minutes,
            frozen_hours=self.frozen_hours,
            cross_check=self.cross_check,
            aga8=self.aga8,
            no_values=self.no_values,
            loose_limit_pct=self.loose_limit_pct,
        )


class Settings(EnvSettings, MethodSettings):
    database_url: SecretStr = SecretStr("sqlite:///linepack.db")
    auto_migrate: bool = True
    max_upload_mb: int = Field(200, ge=1)
    max_range_days: int = Field(3700, ge=1)
    requests_per_minute: int = Field(6000, ge=1)
