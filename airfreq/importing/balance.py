"""The account of an import's passengers: each one is written, or left out for a stated reason."""

from dataclasses import dataclass, field

from airfreq.errors import AirfreqError

READ, EARLIER = "read from these files", "imported earlier"
WAY_BACK = "the way back, as a market's figure is for one direction"
GIVEN_AGAIN = "given again by a later file"
SCALED_UP = "added by --annualise"
#: Each written figure is rounded to hundredths.
ROUNDING = 0.005


@dataclass
class Balance:
    """What was added to and taken from the passengers of one table, in order."""

    file: str
    terms: dict[str, float] = field(default_factory=dict)
    written: float = 0.0

    def add(self, what: str, passengers: float) -> None:
        """Enter passengers that are gained, or with a minus sign those that are lost."""
        self.terms[what] = self.terms.get(what, 0.0) + float(passengers)

    def leave_out(self, reason: str, passengers: float) -> None:
        self.add(f"left out: {reason}", -passengers)

    @property
    def is_empty(self) -> bool:
        """Whether no import has had passengers for the table."""
        return not (self.terms.get(READ) or self.terms.get(EARLIER))

    def close(self, written: float, rows: int) -> None:
        """Refuse a table whose passengers are not the sum of the terms."""
        self.written = float(written)
        gap = sum(self.terms.values()) - self.written
        if not abs(gap) <= 0.5 + ROUNDING * rows + 1e-12 * sum(map(abs, self.terms.values())):
            heading = (
                f"The passengers of {self.file} do not balance: {gap:,.0f} are unaccounted for, so "
                "nothing was written. This is a fault in airfreq. Please report it with these "
                "lines."
            )
            raise AirfreqError("\n".join([heading, *self.lines()]))

    def lines(self) -> list[str]:
        """The terms and their sum, as plain text."""
        terms = [
            f"  {'-' if amount < 0 else '+'} {abs(amount):>15,.0f}  {what}"
            for what, amount in self.terms.items()
            if abs(amount) >= 0.5
        ]
        return [
            f"Passengers for {self.file}",
            *terms,
            f"  = {self.written:>15,.0f}  in {self.file}",
        ]
