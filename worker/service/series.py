"""Named series that grow with each download."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from simulator.errors import CaseError, EmptyColumn, quote
from simulator.readings import MAX_ROWS, ReadOptions, Series
from simulator.readings.columns.labels import fold
from simulator.readings.plausibility import doubts
from worker.errors import NotFoundError, UnavailableError
from worker.service.bulk_import import Download, GaugeEntry, gauges_in
from worker.service.merging import Conflict, merge
from worker.service.names import check_name
from worker.store import schedules, series
from worker.store.database import Database
from worker.store.records import SeriesInfo, SeriesRevision

_ANOTHER_GAUGE = "other readings are stored for the same period, so this may be another gauge"


@dataclass(frozen=True)
class ImportReport:
    """What became of each reading offered, and the series as it now stands.

    `conflict_count` readings differed from the stored ones and were left out; `replaced` differed
    and were taken. `conflicts` lists the first hundred of either. `converted_from` is the readings'
    own unit, if it is not the series'. `warnings` has what suggests that they do not belong to it.
    """

    series: SeriesInfo
    added: int
    unchanged: int
    replaced: int
    conflict_count: int
    conflicts: tuple[Conflict, ...]
    converted_from: str | None
    warnings: tuple[str, ...] = ()

    @property
    def outcome(self) -> str:
        """What became of the series: "new", "updated", "unchanged" or "conflicts"."""
        if self.conflict_count:
            return "conflicts"
        if self.added == self.series.count:
            return "new"
        return "updated" if self.added or self.replaced else "unchanged"


@dataclass(frozen=True)
class Imports:
    """What became of each gauge of some files, and notes on what they hold besides."""

    items: list[tuple[GaugeEntry, ImportReport | None]]
    notes: list[str]


class StoredSeries:
    """Imports, reads and deletes named series of readings.

    An import that changes a series makes a new revision, and the old ones can still be read.
    `by` is the name to record of whoever sent the file. If nobody is there to heed a warning
    (`unattended`), readings that seem to be of another gauge are refused.
    """

    def __init__(self, database: Database, *, unattended: bool = False) -> None:
        self._database = database
        self._unattended = unattended

    def add(
        self,
        name: str,
        readings: Series,
        source: str = "",
        replace: bool = False,
        by: str | None = None,
    ) -> ImportReport:
        """Add readings from the file `source`. Only `replace` overwrites a stored value."""
        with self._one_import() as waiting:
            return self._add(name, readings, source, replace, by, waiting)

    def add_all(
        self,
        files: Iterable[Download],
        prefix: str,
        options: ReadOptions,
        replace: bool = False,
        by: str | None = None,
    ) -> Imports:
        """Add every gauge to the series `prefix` + its name. A bad one does not stop the rest."""
        if prefix:
            check_name("prefix", f"{prefix}…")
        done = Imports([], [])
        with self._one_import() as waiting:
            for entry, read in gauges_in(files, prefix, options, done.notes):
                report = None
                try:
                    if read and entry.name:
                        report = self._add(entry.name, read, entry.file, replace, by, waiting)
                        entry.warnings += report.warnings
                except CaseError as error:
                    entry.problems += error.renamed(
                        lambda field: "" if field == "series" else field
                    ).problems
                done.items.append((entry, report))
        files_read = {entry.file for entry, report in done.items if report}
        for place, (entry, _) in enumerate(done.items):
            if entry.file in files_read and (report := self._unread(entry)):
                done.items[place] = entry, report
        return done

    def _unread(self, entry: GaugeEntry) -> ImportReport | None:
        """Report a stored series as unchanged if its column is empty, as a dead gauge's is."""
        if not entry.name or [type(each) for each in entry.problems] != [EmptyColumn]:
            return None
        try:
            stored = self.get(entry.name)
        except NotFoundError:
            return None
        entry.notes.append(f"In this file {entry.problems.pop().message}.")
        return ImportReport(stored, 0, 0, 0, 0, (), None)

    def list(self) -> tuple[SeriesInfo, ...]:
        """Return every series' unit, size and span, in order of name."""
        with self._database.read() as connection:
            return series.every(connection)

    def get(self, name: str) -> SeriesInfo:
        """Return one series' unit, size and span."""
        with self._database.read() as connection:
            return series.get(connection, name)

    def history(self, name: str, limit: int = 1000) -> tuple[SeriesRevision, ...]:
        """Return the latest imports that changed a series, newest first."""
        with self._database.read() as connection:
            return series.history(connection, name, limit)

    def readings(self, name: str, revision: int | None = None) -> Series:
        """Return the readings as they stood at a revision, by default the latest."""
        with self._database.read() as connection:
            return series.readings(connection, name, revision)

    def delete(self, name: str) -> None:
        """Delete a series. Raises ConflictError while a schedule or a stored job uses it."""
        with self._database.write() as connection:
            series.remove(connection, name)

    @contextmanager
    def _one_import(self) -> Iterator[set[str]]:
        """Collect the schedules that an import holds back, and let them run once it is over."""
        waiting: set[str] = set()
        try:
            yield waiting
        finally:
            if waiting:
                # If this fails, the hold runs out by itself.
                with suppress(UnavailableError), self._database.write() as connection:
                    schedules.readings_arrived(connection, waiting)

    def _add(
        self,
        name: str,
        readings: Series,
        source: str,
        replace: bool,
        by: str | None,
        waiting: set[str],
    ) -> ImportReport:
        check_name("series", name)
        if not len(readings):
            raise CaseError.at("series", "there are no readings to import")
        if readings.unit and not readings.unit.isprintable():
            raise CaseError.at("unit", f"{quote(readings.unit)} cannot be printed")
        while True:
            if report := self._try_to_add(name, readings, source, replace, by, waiting):
                return report

    def _try_to_add(
        self,
        name: str,
        offered: Series,
        source: str,
        replace: bool,
        by: str | None,
        waiting: set[str],
    ) -> ImportReport | None:
        """Merge and store the readings; return None if another import changed the series first.

        The merge is made outside any transaction, so that it holds nobody up.
        """
        with self._database.read() as connection:
            seen, made_from = series.find(connection, name), series.first_gauge(connection, name)
            if seen:
                stored = series.readings(connection, name, seen.revision)
            else:
                stored = Series(name, offered.time[:0], offered.value[:0], offered.unit)
        merged = merge(stored, offered, replace)
        if len(merged.whole) > MAX_ROWS:
            raise CaseError.at(
                "series",
                f"{quote(name)} would have {len(merged.whole):,} readings, and the limit is "
                f"{MAX_ROWS:,}. Thin the readings, or start another series.",
            )
        warnings = []
        if merged.another_gauge and merged.added and not replace:
            if self._unattended:
                advice = "Give it a name of its own, or import the file by hand."
                raise CaseError.at("series", f"{_ANOTHER_GAUGE}. {advice}")
            warnings.append(f"Check the name: {_ANOTHER_GAUGE}.")
        info = seen
        if info is None or len(merged.changes):
            keeps_whole = seen and (seen.revision + 1) % series.WHOLE_EVERY == 0
            kept = merged.whole if keeps_whole else merged.changes
            changes = series.pack_readings(kept.time, kept.value)
            with self._database.write() as connection:
                if not series.append(
                    connection, seen, merged.whole, changes, source, offered.name, by
                ):
                    return None
                info = series.get(connection, name)
                waiting.update(schedules.readings_arriving(connection, name))
        if made_from and fold(made_from) != fold(offered.name):
            warnings.append(
                f"The series was made from the gauge {quote(made_from)}, and these readings are"
                f" from {quote(offered.name)}. Check that it is the same gauge."
            )
        if seen and len(merged.changes):
            # Each download may look sound, and the two together not.
            known = {*offered.doubts, *doubts(stored.time, stored.value, stored.unit)}
            found = doubts(merged.whole.time, merged.whole.value, stored.unit)
            warnings += [doubt for doubt in found if doubt not in known]
        return ImportReport(
            series=info,
            added=merged.added,
            unchanged=merged.unchanged,
            replaced=merged.conflict_count if replace else 0,
            conflict_count=0 if replace else merged.conflict_count,
            conflicts=merged.conflicts,
            converted_from=None if offered.unit == stored.unit else offered.unit,
            warnings=tuple(warnings),
        )
