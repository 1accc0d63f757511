"""The elements of a libsbml model as plain data, with formulas converted but not yet inlined."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from sbmlsign.algebra.expr import ONE, ZERO, Expr, mul, number, symbol
from sbmlsign.algebra.functions import truth
from sbmlsign.errors import NotApplicableError, ReadError
from sbmlsign.network import Event
from sbmlsign.sbml.mathml import MathReader, as_number


@dataclass(frozen=True)
class SpeciesElement:
    """``compartment`` is None where the symbol is an amount; ``value`` is in the symbol's unit."""

    compartment: str | None
    value: Expr | None
    reacts: bool
    constant: bool
    factor: Expr


@dataclass(frozen=True)
class ReactionElement:
    """Each side lists (species, stoichiometry); one species may be listed twice."""

    reactants: list[tuple[str, Expr]]
    products: list[tuple[str, Expr]]
    modifiers: list[str]
    reversible: bool
    law: Expr | None


@dataclass
class Elements:
    """``values`` has compartments, parameters and named stoichiometries; ``kinds`` says which."""

    reader: MathReader
    species: dict[str, SpeciesElement] = field(default_factory=dict)
    values: dict[str, Expr | None] = field(default_factory=dict)
    kinds: dict[str, str] = field(default_factory=dict)
    variable: set[str] = field(default_factory=set)
    sizeless: set[str] = field(default_factory=set)
    reactions: dict[str, ReactionElement] = field(default_factory=dict)
    initial: dict[str, Expr] = field(default_factory=dict)
    assigned: dict[str, Expr] = field(default_factory=dict)
    rates: dict[str, Expr] = field(default_factory=dict)
    algebraic: list[Expr] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    names: dict[str, str] = field(default_factory=dict)


def _each(model: Any, kind: str, plural: str = "") -> Iterator[Any]:
    # By index: iterating libsbml's lists can hang once tellurium has been imported.
    return map(
        getattr(model, f"get{kind}"), range(getattr(model, f"getNum{plural or kind + 's'}")())
    )


def read_elements(model: Any) -> Elements:
    functions = {
        f.getId(): f.getMath() for f in _each(model, "FunctionDefinition") if f.isSetMath()
    }
    found = Elements(MathReader(functions))
    for each in _each(model, "Compartment"):
        size = as_number(each.getSize()) if each.isSetSize() else ONE
        _declare(found, each, "compartment", size)
        if each.getSpatialDimensionsAsDouble() == 0:
            found.sizeless.add(each.getId())
    for each in _each(model, "Parameter"):
        _declare(
            found, each, "parameter", as_number(each.getValue()) if each.isSetValue() else None
        )
    for each in _each(model, "Species", "Species"):
        _read_species(found, model, each)
    changed = {each.getVariable() for each in _each(model, "Rule")}
    changed |= {each.getSymbol() for each in _each(model, "InitialAssignment")}
    changed |= {a.getVariable() for e in _each(model, "Event") for a in _each(e, "EventAssignment")}
    if any(each.isAlgebraic() for each in _each(model, "Rule")):
        changed |= found.variable
    sizes = {
        name: value
        for name, value in found.values.items()
        if found.kinds[name] == "compartment" and name not in changed and value
    }
    for each in _each(model, "Reaction"):
        _read_reaction(found, each, sizes)
    _read_rules(found, model, sizes)
    for position, each in enumerate(_each(model, "Event")):
        _read_event(found, each, each.getId() or f"number {position + 1}", sizes)
    return found


def _name(found: Elements, element: Any, kind: str, name: str) -> None:
    if not name or name in found.kinds:
        raise ReadError(f"the id {name} is used twice" if name else f"a {kind} has no id")
    found.kinds[name] = kind
    if (label := element.getName().strip()) not in ("", name):
        found.names[name] = label


def _declare(found: Elements, element: Any, kind: str, value: Expr | None) -> None:
    name = element.getId()
    _name(found, element, kind, name)
    found.values[name] = value
    if not element.getConstant() or element.getLevel() == 1:
        found.variable.add(name)


def _read_species(found: Elements, model: Any, each: Any) -> None:
    name, home = each.getId(), each.getCompartment()
    _name(found, each, "species", name)
    if found.kinds.get(home) != "compartment":
        raise ReadError(f"the species {name} is in the unknown compartment {home!r}")
    amount = each.getHasOnlySubstanceUnits() or home in found.sizeless
    value = None
    if each.isSetInitialAmount():
        value = as_number(each.getInitialAmount())
        value = value if amount else value / symbol(home)
    elif each.isSetInitialConcentration():
        value = as_number(each.getInitialConcentration())
        value = mul(value, symbol(home)) if amount else value
    factor = each.getConversionFactor() or model.getConversionFactor()
    found.species[name] = SpeciesElement(
        None if amount else home,
        value,
        reacts=not each.getBoundaryCondition() and not each.getConstant(),
        constant=each.getConstant(),
        factor=symbol(factor) if factor else ONE,
    )
    if not each.getConstant():
        found.variable.add(name)


def _read_reaction(found: Elements, each: Any, sizes: Mapping[str, Expr]) -> None:
    name = each.getId()
    _name(found, each, "reaction", name)
    kinetics, law = each.getKineticLaw(), None
    if kinetics is not None and kinetics.isSetMath():
        scope = dict(sizes)
        for local in _each(kinetics, "Parameter"):
            short = local.getId()
            full = f"{name}.{short}"
            found.kinds[full] = "parameter"
            found.values[full] = as_number(local.getValue()) if local.isSetValue() else None
            scope[short] = symbol(full)
            label = f"{found.names.get(name, name)}.{local.getName().strip() or short}"
            if label != full:
                found.names[full] = label
        law = found.reader.read(kinetics.getMath(), scope, f"the law of {name}")
    reactants, products = (
        [_participant(found, name, entry, sizes) for entry in _each(each, side)]
        for side in ("Reactant", "Product")
    )
    modifiers = [] if law else [entry.getSpecies() for entry in _each(each, "Modifier")]
    found.reactions[name] = ReactionElement(
        reactants, products, modifiers, each.getReversible(), law
    )


def _participant(
    found: Elements, reaction: str, entry: Any, sizes: Mapping[str, Expr]
) -> tuple[str, Expr]:
    species = entry.getSpecies()
    if species not in found.species:
        raise ReadError(f"the reaction {reaction} names the unknown species {species!r}")
    if entry.isSetStoichiometryMath() and entry.getStoichiometryMath().isSetMath():
        where = f"a stoichiometry of {reaction}"
        return species, found.reader.read(entry.getStoichiometryMath().getMath(), sizes, where)
    level = entry.getLevel()
    value = as_number(entry.getStoichiometry()) if level < 3 or entry.isSetStoichiometry() else ONE
    if level < 3 and entry.getDenominator() not in (0, 1):
        value = mul(value, number(Fraction(1, entry.getDenominator())))
    if level == 3 and entry.isSetId():
        _declare(found, entry, "stoichiometry", value)
        return species, symbol(entry.getId())
    return species, value


def _read_rules(found: Elements, model: Any, sizes: Mapping[str, Expr]) -> None:
    def store(table: dict[str, Expr], target: str, element: Any, what: str) -> None:
        if target not in found.values and target not in found.species:
            raise ReadError(f"{what} sets the unknown id {target!r}")
        ruled = table is not found.initial and (target in found.assigned or target in found.rates)
        if ruled or target in table:
            raise ReadError(f"{target} is set twice, the second time by {what}")
        table[target] = found.reader.read(element.getMath(), sizes, f"{what} for {target}")

    for each in _each(model, "InitialAssignment"):
        if each.isSetMath():
            store(found.initial, each.getSymbol(), each, "an initial assignment")
    for each in _each(model, "Rule"):
        if each.isSetMath() and each.isAlgebraic():
            found.algebraic.append(found.reader.read(each.getMath(), sizes, "an algebraic rule"))
        elif each.isSetMath():
            store(
                found.rates if each.isRate() else found.assigned, each.getVariable(), each, "a rule"
            )


def _read_event(found: Elements, each: Any, name: str, sizes: Mapping[str, Expr]) -> None:
    def read(element: Any) -> Expr:
        if element is None or not element.isSetMath():
            return ZERO
        return found.reader.read(element.getMath(), sizes, f"the event {name}")

    assignments = {
        a.getVariable(): read(a) for a in _each(each, "EventAssignment") if a.isSetMath()
    }
    trigger, delay = truth(read(each.getTrigger())), read(each.getDelay())
    if trigger is ZERO or not assignments:
        return
    for target in assignments:
        if (target not in found.values and target not in found.species) or target in found.assigned:
            raise ReadError(f"the event {name} sets {target!r}, which is unknown or has a rule")
    level_three = each.getLevel() == 3
    if level_three and delay is not ZERO and not each.getTrigger().getPersistent():
        raise NotApplicableError(f"the event {name} can be called off during its delay")
    armed = level_three and not each.getTrigger().getInitialValue()
    found.events.append(Event(name, trigger, assignments, delay, armed))
