"""From a stream of samples to one value for each tag (Art. 52(2))."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from linepack.model.gas import COMPONENTS
from linepack.model.gasday import from_microseconds, gas_day_at, local_text, start_of, to_microseconds
from linepack.model.method import Method
from linepack.model.network import Tags
from linepack.model.notice import Notice
from linepack.model.readings import Note, Quality, Samples
from linepack.model.snapshot import Correction, EarlierValues, Rule, TagValues
from linepack.model.table import Flags, Ints
from linepack.notices import samples as said
from linepack.notices.readings import reading_notes
from linepack.regulation.snapshot import rates, screening, thermometers

# (first µs, last µs, which tags) -> their samples, both ends included, in the order received.
Fetch = Callable[[int, int, Flags], Samples]

US_PER_MINUTE = 60_000_000
_DAILY = ("daily_volume", "gcv")


class Sampled(NamedTuple):
    values: TagValues
    notices: list[Notice]
    earlier: EarlierValues | None


def window_us(method: Method) -> int:
    return round(method.window_minutes * US_PER_MINUTE)


def sample_instant(
    tags: Tags, fetch: Fetch, time_us: int, method: Method, corrections: Sequence[Correction] = ()
) -> Sampled:
    """Each tag's value at an instant. Daily totals, and corrections, belong to the last 07:00."""
    day = gas_day_at(from_microseconds(time_us))
    day_start_us = to_microseconds(start_of(day))
    at_day_start = screening.measuring(tags, *_DAILY) | (time_us == day_start_us)
    values = TagValues.of(rule=np.full(len(tags), Rule.MISSING))
    notices, earlier = [], None
    for correction in corrections:
        row = tags.index.get(correction.tag)
        if row is not None and correction.gas_day == day and at_day_start[row]:
            notices.append(_apply(correction, values, row, day_start_us, tags.unit[row]))
    for wanted, target_us in ((at_day_start, day_start_us), (~at_day_start, time_us)):
        wanted = wanted & (values.rule == Rule.MISSING)
        if wanted.any():
            choice = _Choice(tags, wanted, fetch, target_us, method, values)
            notices += choice.notices()
            if method.version > 1 and target_us == time_us:
                moving = choice.good & screening.measuring(tags, *rates.QUANTITIES)[choice.samples.tag]
                earlier = rates.choose_earlier(choice.samples, moving, values, time_us)
    return Sampled(values, notices, earlier)


def _amount(raw_value: float | None, unit: str) -> dict[str, object]:
    return {"amount": bool(unit), "value": raw_value, "unit": unit}


def _apply(correction: Correction, values: TagValues, row: int, time_us: int, unit: str) -> Notice:
    word = {"actor": correction.actor, "reason": correction.reason}
    if correction.value is None:
        values.rule[row] = Rule.REJECTED
        return said.REJECTED(correction.tag, **word)
    values.rule[row], values.time_us[row] = Rule.CORRECTED, time_us
    values.value[row], values.raw_value[row] = correction.value, correction.raw_value
    return said.CORRECTED(correction.tag, **_amount(correction.raw_value, unit), **word)


class _Choice:
    """Fills in the wanted rows of `values` from the samples around an instant."""

    def __init__(
        self, tags: Tags, wanted: Flags, fetch: Fetch, target_us: int, method: Method, values: TagValues
    ) -> None:
        self.tags, self.wanted, self.fetch = tags, wanted, fetch
        self.target_us, self.method, self.window_us = target_us, method, window_us(method)
        self.age_us = round(method.last_good_minutes * US_PER_MINUTE)
        self.frozen_us = round(method.frozen_hours * 60 * US_PER_MINUTE)
        reach_us = max(
            self.age_us, self.frozen_us + self.window_us, rates.LONGEST_SPAN_US * (method.version > 1)
        )
        fetched = fetch(target_us - reach_us, target_us + self.window_us, wanted)
        self.samples, self.replaced = screening.last_received(fetched)
        self.good = screening.is_good(self.samples, tags, method.no_values)
        self.inside = np.abs(self.samples.time_us - target_us) <= self.window_us
        self.nearest = self._nearest(self.inside)
        self.too_cold = np.full(len(tags), -1)  # the sample that each failed thermometer would have given
        self._choose()
        if method.version > 1:
            self._leave_out_cold(values)
        self._write(values)

    def _nearest(self, among: Flags) -> Ints:
        return screening.nearest_rows(self.samples, among, self.target_us, len(self.tags))

    def _choose(self) -> None:
        # An old total is another day's total.
        recent = ~screening.measuring(self.tags, "daily_volume")[self.samples.tag]
        recent &= self.samples.time_us >= self.target_us - self.age_us
        self.best = self._nearest(self.inside & self.good)
        self.chosen = np.where(self.best >= 0, self.best, self._nearest(recent & ~self.inside & self.good))

    def _leave_out_cold(self, values: TagValues) -> None:
        def past(which: Flags) -> Samples:
            span = self.target_us - thermometers.PAST_US, self.target_us - self.window_us - 1
            found, _ = screening.last_received(self.fetch(*span, which))
            found = found.take(found.time_us < np.append(self.samples.time_us, 0)[self.chosen[found.tag]])
            return found.take(screening.is_good(found, self.tags, self.method.no_values))

        is_thermometer = screening.measuring(self.tags, "temperature")
        if not (is_thermometer & self.wanted).any():
            return
        sampled = np.append(self.samples.value, np.nan)[self.chosen]
        reading_k = np.where(is_thermometer, np.where(self.wanted, sampled, values.value), np.nan)
        floor_k = thermometers.coldest_believable(reading_k, past)
        if (has_failed := sampled < floor_k).any():
            self.too_cold[has_failed] = self.chosen[has_failed]
            self.good &= ~(has_failed[self.samples.tag] & (self.samples.value < floor_k[self.samples.tag]))
            self._choose()

    def _write(self, values: TagValues) -> None:
        rows = np.flatnonzero(self.chosen >= 0)
        picked, best = self.samples.take(self.chosen[rows]), self.best[rows]
        values.value[rows], values.raw_value[rows] = picked.value, picked.raw_value
        values.time_us[rows] = picked.time_us
        values.rule[rows] = np.select(
            [best < 0, best != self.nearest[rows], picked.quality == Quality.HELD],
            [Rule.LAST_GOOD, Rule.WINDOW, Rule.HELD],
            Rule.SAMPLE,
        )

    def notices(self) -> Iterator[Notice]:
        tags, samples, best = self.tags, self.samples, self.best
        for row in np.union1d(self.chosen, self.nearest) if self.replaced.any() else ():
            if row >= 0 and self.replaced[row]:
                when = local_text(samples.time_us[row])
                yield said.CONFLICTING_READINGS(tags.id[samples.tag[row]], of="record", when=when)
        # Gas quality is analysed now and then, not at 07:00: its silence is no fault.
        expected = self.wanted & ~screening.measuring(tags, "chloride", *COMPONENTS[1:])
        if failed := np.flatnonzero((best != self.nearest) | (expected & (best < 0))).tolist():
            latest = self._nearest(self.good & ~self.inside)
            yield from (self._failure(tag, latest[tag]) for tag in failed)
        if self.method.version > 1:
            bears = self.inside & (samples.note & Note.UNKNOWN_QUALITY != 0)
            bears[self.chosen[self.chosen >= 0]] = True
            noted = samples.take(bears & (samples.note != 0))
            yield from reading_notes(tags.id[noted.tag].tolist(), noted.note.tolist())
        since_us = self.target_us - self.frozen_us
        watched = samples.take(self.good & (samples.time_us >= since_us - self.window_us))
        for tag in screening.frozen_tags(
            watched, tags, since_us + self.window_us, self.target_us - self.window_us
        ):
            yield said.FROZEN(tags.id[tag], hours=self.method.frozen_hours)

    def _failure(self, tag: int, latest: int) -> Notice:
        """Why the tag's nearest sample cannot be used."""
        name, minutes = self.tags.id[tag], self.method.window_minutes
        row = self.too_cold[tag] if self.too_cold[tag] >= 0 else self.nearest[tag]
        if row < 0 and latest >= 0:
            return said.STALE(name, of="tag", minutes=minutes, when=local_text(self.samples.time_us[latest]))
        if row < 0:
            return said.MISSING_READING(name, minutes=minutes)
        sample = self.samples.take(np.array([row]))
        when, amount = local_text(sample.time_us[0]), _amount(sample.raw_value[0], self.tags.unit[tag])
        if self.too_cold[tag] >= 0:
            return said.COLD_THERMOMETER(name, tag=name, when=when, **amount)
        if not screening.marked_good(sample)[0]:
            return said.BAD_QUALITY(name, when=when)
        if screening.means_no_value(sample, self.method.no_values)[0]:
            return said.NO_VALUE(name, tag=name, value=sample.sent_value[0], when=when)
        return said.OUT_OF_RANGE(name, when=when, **amount)
