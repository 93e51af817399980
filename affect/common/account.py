"""All that can be said of a result. The terminal, files, notebooks and the app ask it."""

from __future__ import annotations

import html
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, fields, replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Literal, NamedTuple, TypeVar

from affect.common.errors import InputError, Message, conflict_error, message_of, unknown
from affect.common.record import Record, record_of, without_folders
from affect.common.rounding import heading, rounded_columns
from affect.common.rows import Rows, TableLike, as_rows, join_rows
from affect.common.table import Table
from affect.common.tabular import Columns, Tabular

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from affect.settings import Settings

R = TypeVar("R", bound=Tabular)
Verdict = Literal["answer", "passed", "partial", "failed"]

_NOTEBOOK_ROWS = 20
FREQUENCY_LIMITS = (
    "The equations are reconstructed from the text of the thesis and from their standard forms. "
    "No frequency has been checked against a published chart.",
    "Against real failures, AFFECT under-predicts ruptures where it calls them rare, so do not "
    "rely on a small share of ruptures.",
    "Only axial gouges and gouges in dents are covered. Damage to fittings and severed pipe are "
    "left out (Lyons thesis, 8.1), as are corrosion and ground movement.",
    "Drilling in error is left out too. The thesis's seven punctures in 785,350 km yr are 8.9e-6 "
    "leaks per km yr at any wall, which for thick walls outweighs the model's whole total.",
    "Depth of cover changes nothing unless a cover factor or a cover table is given.",
    "Stated errors are numerical only. The choice of equations and damage data matters far more.",
)


class Plot:
    """A plot that is yet to be drawn: the name of a public function, and its arguments."""

    def __init__(self, function: str, *arguments: Any, **keywords: Any) -> None:
        self.function, self.arguments, self.keywords = function, arguments, keywords

    def draw(self) -> Figure:
        """Call the function. Matplotlib is loaded only now."""
        return getattr(import_module("affect"), self.function)(*self.arguments, **self.keywords)


class Section(NamedTuple):
    """A part of a report: a heading, and then any of a paragraph, a plot, a table and a list.

    It follows the short table on the ``page``, and on the ``screen`` too if that is its place.
    The ``appendix`` comes after the notes and the limits.
    """

    heading: str
    text: str = ""
    table: TableLike | None = None
    bullets: Sequence[str] = ()
    plot: Plot | None = None
    place: Literal["screen", "page", "appendix"] = "page"


class Card(NamedTuple):
    """A figure that a report shows in large type."""

    label: str
    value: str
    detail: str = ""


@dataclass(frozen=True, eq=False, repr=False)
class Account(Generic[R]):
    """A result's headline, tables, notes, plot and record, as :func:`account_of` gives them.

    Each kind of result has a subclass, whose further fields are the options for showing it.

    Attributes
    ----------
    results
        One result, or one for each of several models.
    title, own_notes, own_sections
        A heading in place of the usual one, and sentences and sections to add.
    command
        The words and files of the command that made the result, if one did.
    """

    results: Sequence[R]
    _: KW_ONLY
    title: str | None = None
    own_notes: Sequence[str] = ()
    own_sections: Sequence[Section] = ()
    command: Mapping[str, Any] | None = None

    subject: ClassVar[str] = "Results"
    template: ClassVar[str] = "report.html"
    libraries: ClassVar[tuple[str, ...]] = ()

    @property
    def result(self) -> R:
        """The first result."""
        return self.results[0]

    def heading(self) -> str:
        """The title of a page."""
        return self.title or self.subject

    def headline(self) -> str:
        """The answer or the verdict, in a sentence."""
        return ""

    def verdict(self) -> Verdict:
        """A plain ``answer``, or a check that ``passed``, was ``partial`` or ``failed``."""
        return "answer"

    def cards(self) -> list[Card]:
        """The few figures that a report shows in large type."""
        return []

    def table(self) -> Rows:
        """The whole table, for files. Several results take turns, row by row."""
        tables = [self.columns_of(result) for result in self.results]
        if len({as_rows(table).size for table in tables}) > 1:
            raise conflict_error("the results have different rows: make a table of each", "results")
        return join_rows({}, tables)

    def columns_of(self, result: R) -> Columns:
        """The columns that one ``result`` gives to the table."""
        return result.columns()

    def short_table(self) -> Rows:
        """The columns that people read, for a terminal, a notebook or a paper."""
        return self.table()

    def caption(self) -> str:
        """What the short table shows, if its headings do not say."""
        return ""

    def text(self) -> str:
        """What a terminal or a text file shows in place of the short table, if anything."""
        return ""

    def main_section(self) -> Section:
        """The short table as a report shows it."""
        return Section("Results", self.caption(), self.short_table())

    def sections(self) -> list[Section]:
        """What a report has besides the plot and the short table."""
        return []

    def plot(self) -> Plot | None:
        """The main plot, if there is one. :func:`save_plot` takes it; ``draw()`` gives a figure."""
        return None

    def remarks(self) -> list[str]:
        """What the calculation has to say, besides what was said of its input files."""
        return []

    def notes(self) -> list[Message]:
        """Every note in full, once. Those whose ``warning`` is true come first."""
        read = [note for table in self.tables_read() for note in table.notes]
        said = dict.fromkeys(map(message_of, [*self.own_notes, *read, *self.remarks()]))
        return sorted(said, key=lambda note: not note.warning)

    def refusals(self, most: int) -> tuple[list[Message], int]:
        """The place and reason for the first ``most`` refused rows, and the count of them all."""
        return [], 0

    def shortfalls(self) -> list[str]:
        """A sentence for each way in which the answer is not whole, such as refused rows."""
        return []

    def computed(self) -> bool:
        """Whether there is any answer at all."""
        return True

    def complete(self) -> bool:
        """Whether everything was computed, and any check passed."""
        return not (self.shortfalls() or self.refusals(0)[1] or self.verdict() == "failed")

    def method(self) -> list[str]:
        """How the result was found, in paragraphs."""
        return []

    def limits(self) -> list[str]:
        """What a reader must not take the result for."""
        return list(FREQUENCY_LIMITS)

    def inputs(self) -> list[Table]:
        """The tables that were read."""
        return []

    def tables_read(self) -> list[Table]:
        """The ``inputs``, and the file of any model's cover table."""
        covers = (getattr(each, "cover_table", None) for each in self.settings().values())
        return [*self.inputs(), *dict.fromkeys(c._table for c in covers if c and c._table)]

    def files(self) -> list[Path]:
        """The files that were read, which no output may replace."""
        return [table.path for table in self.tables_read() if table.path]

    def settings(self) -> Mapping[str, Settings]:
        """Each model or other set of parameters that was used, by name."""
        return {}

    def arguments(self) -> Mapping[str, Any]:
        """The method, the tolerance, the seed, and any other argument that moves the numbers."""
        return {}

    def record(self) -> Record:
        """What it takes to get the same numbers again, as a dict that JSON can hold."""
        return record_of(self)

    def __repr__(self) -> str:
        return f"{self.heading()}: {self.headline()}"

    def _repr_html_(self) -> str:
        def tagged(tag: str, texts: Iterable[str]) -> str:
            return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts if text)

        short = self.short_table()
        cells = zip(*rounded_columns(short.head(_NOTEBOOK_ROWS)).values(), strict=True)
        rows = [tagged("th", (", ".join(filter(None, heading(n))) or " " for n in short.names))]
        rows += [tagged("td", (text or " " for text in row)) for row in cells]
        after = [f"The first {_NOTEBOOK_ROWS} of {short.size:,} rows."]
        after = after if short.size > _NOTEBOOK_ROWS else []
        after += [f"Warning: {note.worded()}" for note in self.notes() if note.warning]
        after += [f"Refused: {reason}" for reason in self.refusals(1)[0]]
        after = [without_folders(sentence, self.files()) for sentence in after]
        # Jupyter would take text between two dollar signs for mathematics.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p>{tagged("b", [self.headline()])}</p>'
            f"{tagged('p', [self.caption()])}<table><tr>{'</tr><tr>'.join(rows)}</tr></table>"
            f"{tagged('p', [*after, *self.shortfalls()])}</div>"
        )


@dataclass(frozen=True, eq=False, repr=False)
class TableAccount(Account[Rows]):
    """Any table, with the notes and the record of the ``main`` result that it belongs to."""

    main: Account[Any] | None = None

    def table(self) -> Rows:
        return self.result

    def remarks(self) -> list[str]:
        return [*self.main.notes()] if self.main else []

    def limits(self) -> list[str]:
        return self.main.limits() if self.main else []

    def files(self) -> list[Path]:
        return self.main.files() if self.main else list(self.result.files)

    def record(self) -> Record:
        return record_of(replace(self.main, command=self.command) if self.main else self)


class Result(Tabular):
    """What a calculation returns. Its ``_account`` says all that can be said of it."""

    _account: ClassVar[type[Account[Any]]] = Account

    def _repr_html_(self) -> str:
        return account_of(self)._repr_html_()


def account_of(results: Any, **options: Any) -> Account[Any]:
    """Get all that can be said of a result: its headline, tables, notes, plot and record.

    Commands, reports and the browser app all show this, so Python can say whatever they say.
    :func:`write_report`, :func:`write_table` and :func:`write_record` take it in a result's place.

    Parameters
    ----------
    results
        The result of any calculation, or a list of them for the same pipes under several models.
    options
        How to show it: ``title=`` for any result, and those of its kind, such as ``details=True``
        for frequencies or ``outcome="rupture"`` for a comparison.

    Returns
    -------
    Account
        With the methods ``headline``, ``table``, ``short_table``, ``notes``, ``plot`` and
        ``record``.

    Examples
    --------
    >>> import affect
    >>> pipe = affect.Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450")
    >>> account_of(affect.failure_frequency(pipe)).headline()
    'split-distributions gives 9.07e-06 leaks and 6.64e-06 ruptures per km yr.'
    """
    account = results if isinstance(results, Account) else _new_account(results)
    known = [field.name for field in fields(account) if field.kw_only]
    for name in options.keys() - known:
        raise unknown("option for this result", name, known, field=name)
    return replace(account, **options) if options else account


def _new_account(results: Any) -> Account[Any]:
    several = isinstance(results, Iterable) and not isinstance(results, Tabular | str)
    listed = list(results) if several else [results]
    if len({type(each) for each in listed}) != 1 or not isinstance(listed[0], Result):
        raise InputError("give the result of a calculation, or a list of one kind", field="results")
    return listed[0]._account(listed)


def result_table(results: Any, **options: Any) -> Rows:
    """The table that the matching command writes for a result.

    A result's own ``columns()`` has the pipes' fields in this package's units. This table has
    the input's columns as they were typed instead, so it can go back to the file's owner.

    Parameters
    ----------
    results
        The result of any calculation, or a list of them for the same pipes under several models.
    options
        As for :func:`account_of`, such as ``details=True``. A fit takes ``pipe=``, and adds what
        each candidate predicts for that pipe.

    Returns
    -------
    Rows
        A table with ``columns()`` and ``to_dataframe()``. :func:`write_table` takes it, and
        stores the result's notes and record too where the format has room.

    Examples
    --------
    >>> import affect, io
    >>> file = io.StringIO("OD (in),WT (in),MAOP (psig),Grade\\n24,0.5,1000,X52")
    >>> pipes = affect.read_pipes(file)
    >>> result_table(affect.failure_frequency(pipes)).names[:6]
    ('OD (in)', 'WT (in)', 'MAOP (psig)', 'Grade', 'model', 'leak_per_km_yr')
    """
    account = account_of(results, **options)
    return replace(account.table(), account=account)
