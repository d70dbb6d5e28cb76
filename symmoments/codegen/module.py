"""What a target prints: the proved programs of one order and form."""

from dataclasses import dataclass
from functools import cache

from symmoments.codegen.printers.header import header
from symmoments.codegen.printers.infix import abridged
from symmoments.formulas.forms import derive
from symmoments.formulas.program import Program
from symmoments.proofs.programs import proved

# A removal that leaves less than this share of the weight has removed everything: what is left is
# the rounding error of the weights.
EMPTY_SHARE = 1e-10

RULES = (
    "A value of weight zero is dropped, even if it is NaN. A negative or non-finite weight is "
    "refused, and so is the removal of more weight than a state holds; the state is then unchanged."
)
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

    @property
    def operations(self) -> dict[str, Program]:
        """push, update, merge, remove, moments and from_moments."""
        return _proved(self.order, self.form)[0]

    @property
    def programs(self) -> list[Program]:
        """The operations and all that they call, callees first."""
        return _proved(self.order, self.form)[1]

    @property
    def fields(self) -> list[str]:
        """The names in a state. The first is the weight, and the second the centre or mean."""
        return [symbol.name for symbol in self.operations["moments"].symbols]

    @property
    def identifier(self) -> str:
        """What the user's own code calls the module."""
        return self.name or f"moments{self.order}"

    @property
    def words(self) -> dict[str, object]:
        """What the text of a target may mention."""
        return {
            "name": self.identifier,
            "order": self.order,
            "size": len(self.fields),
            "fields": abridged(self.fields),
            "results": abridged(["weight", "mean", *(f"M{k}" for k in range(2, self.order + 1))]),
            "empty_share": EMPTY_SHARE,
        }

    def header(self, *notes: str) -> list[str]:
        command = f"symmoments generate --order {self.order} --target {self.target}"
        command += f" --form {self.form}" + (f" --name {self.name}" if self.name else "")
        title = f"Weighted moments to order {self.order}, updated without the old data."
        caveats = [PAPER] if self.form == "paper" else []
        return header(title, command, self.operations.values(), *notes, *caveats)


@cache
def _proved(order: int, form: str) -> tuple[dict[str, Program], list[Program]]:
    """No program reaches a printer but through here."""
    operations = derive(order, form)
    return operations, proved(*operations.values())
