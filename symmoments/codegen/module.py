"""What a target prints: a request, and the proved programs that it needs."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from sympy import Symbol

from symmoments.codegen.printers.header import header
from symmoments.codegen.targets import offered
from symmoments.formulas import compensated
from symmoments.formulas.forms import FORMS
from symmoments.formulas.program import Program, unweighted
from symmoments.formulas.states import Layout, State
from symmoments.proofs.programs import proved

PAPER = (
    "The paper's form takes its rounded mean to be exact, and so loses a digit for each factor of "
    "ten in mean / spread. The stable form does not."
)


@dataclass(frozen=True)
class Module:
    order: int
    form: str
    target: str
    name: str | None = None
    ops: tuple[str, ...] | None = None
    unweighted: bool = False
    dtype: str = "float64"
    variables: int = 1

    @property
    def layout(self) -> Layout:
        return Layout(self.order, self.variables)

    @property
    def chosen(self) -> tuple[str, ...]:
        """The public operations, but for the empty state."""
        every = offered(self.order, self.variables)
        return tuple(op for op in every if op != "empty" and (self.ops is None or op in self.ops))

    @property
    def is_compensated(self) -> bool:
        return self.dtype == "float32"

    @property
    def is_default(self) -> bool:
        """Whether programs written against version 0.1.0 may use this file."""
        return self == Module(self.order, self.form, self.target, self.name)

    @property
    def identifier(self) -> str:
        """What the user's own code calls the module."""
        return self.name or f"moments{self.order}"

    @property
    def fields(self) -> list[str]:
        """The names in a state. The first is the weight, and the second the centre or mean."""
        return [symbol.name for symbol in self.symbols()]

    @property
    def results(self) -> list[str]:
        """The names of what `moments` gives."""
        return [symbol.name for symbol in State(self.layout, normalized=True).fields]

    def symbols(self, name: str = "state") -> tuple[Symbol, ...]:
        """The fields, as the programs call those of the state with this name."""
        state = State(self.layout, name, normalized=self.form == "paper")
        return compensated.fields(state) if self.is_compensated else state.fields

    def program(self, name: str, order: int | None = None) -> Program:
        """An operation of this form. A state of a lower order has the first of these sums."""
        form = compensated if self.is_compensated else FORMS[self.form]
        layout = Layout(order or self.order, self.variables)
        return checked(getattr(form, name), layout, unit=self.unweighted)

    def header(self, *notes: str) -> list[str]:
        options = {
            f"--order {self.order} --target {self.target}": True,
            f"--form {self.form}": self.form != "stable",
            f"--name {self.name}": self.name,
            f"--variables {self.variables}": self.variables > 1,
            f"--dtype {self.dtype}": self.is_compensated,
            "--unweighted": self.unweighted,
            f"--ops {','.join(self.chosen) or 'empty'}": self.ops is not None,
        }
        kind = "Moments" if self.unweighted else "Weighted moments"
        of = " of x and y" if self.variables > 1 else ""
        title = f"{kind}{of} to order {self.order}, updated without the old data."
        caveats = [PAPER] if self.form == "paper" else []
        return header(title, [text for text, used in options.items() if used], *caveats, *notes)


@cache
def checked(derive: Callable[..., Program], *arguments: object, unit: bool = False) -> Program:
    """No program reaches a printer but through here. `unit` makes every weight 1."""
    program = derive(*arguments)
    return proved(unweighted(program) if unit else program)[-1]
