"""How to reach a source."""

from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote

from linepack.files.parsing.options import ReadOptions
from linepack.files.readings.options import Profiles


@dataclass(frozen=True)
class SourceConfig:
    url: str = field(repr=False)
    timeout_s: float = 30.0  # for each answer of the source
    allow_insecure: bool = False
    user: str | None = None
    password: str | None = field(default=None, repr=False)
    certificate_dir: Path = Path("scada-certificates")
    query: str | None = None
    stores_on_change: bool = False  # no entry means no change, and a failure leaves an entry of its own
    max_hold_h: float = 20.0  # for a gauge; under a day, so that yesterday's 07:00 is never today's
    settle_s: float = 5.0
    read_options: ReadOptions = field(default_factory=ReadOptions)
    profiles: Profiles = field(default_factory=Profiles)  # for a folder's files, by their names

    @property
    def is_opcua(self) -> bool:
        return self.url.lower().startswith("opc.tcp://")

    @property
    def is_folder(self) -> bool:
        return "://" not in self.url or self.url.startswith("file://")

    @property
    def label(self) -> str:
        """The URL for messages and logs: without credentials, which a query string may hold too.

        >>> SourceConfig("postgresql://reader:p@ss@historian/plant?password=p").label
        'postgresql://historian/plant'
        """
        if self.is_folder:
            # A mistyped URL is taken for a folder, and may hold a password.
            return self.url.rpartition("@")[2]
        scheme, _, rest = self.url.partition("://")
        head = rest.partition("?")[0]
        if "@" in rest[len(head) :]:
            # Either a password holds the "?" or the query string holds an "@": no part is safe to show.
            return f"{scheme}://..."
        return f"{scheme}://{head.rpartition('@')[2]}"

    @property
    def silence(self) -> str:
        """The message for a source that does not answer."""
        return f"{self.label} did not answer within {self.timeout_s:g} s (LINEPACK_SCADA_TIMEOUT_S)."

    @property
    def credentials(self) -> tuple[str | None, str | None]:
        """The user and password: those set apart, else those in the URL."""
        user, _, password = self.url.partition("://")[2].rpartition("@")[0].partition(":")
        return self.user or unquote(user) or None, self.password or unquote(password) or None

    def redact(self, text: str) -> str:
        """A library's message, made safe to show."""
        text = text.replace(self.url, self.label)
        password = self.credentials[1]
        return text.replace(password, "***") if password else text
