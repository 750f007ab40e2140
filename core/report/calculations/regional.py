"""The calculation of a peak by a regional equation."""

from collections.abc import Mapping
from math import log10

from ...calculation import Calculation
from ...catalog.crossings import Position
from ...catalog.flows import PEAK_STEP, DesignOptions
from ...catalog.records import or_nan
from ...errors import present
from ...frequency.equations import KM2_PER_MI2, M3_PER_FT3, Equation
from ...study.crossing import Crossing
from ...study.study import Study
from ...study.tables import numbers_named


def show_regional(sheet: Calculation, crossing: Crossing, study: Study, stored_m3s: float) -> None:
    years = or_nan(crossing.floods.return_period)
    equations = study.presentation.regional
    columns = {name: numbers_named(study, name) for name in equations.fields} if equations else {}
    if equations is None or not equations.covers(years) or any(column is None for column in columns.values()):
        file = study.info.text(DesignOptions.regional_equations, PEAK_STEP) or "a file"
        sheet.given("Peak", "Q", stored_m3s, "m³/s")
        sheet.note = f"The equation is in {file}, which was not found."
        return
    row = study.numbers.index(crossing.id)
    values = {name: float(present(column)[row]) for name, column in columns.items()}
    values[Position.area_km2.name] = crossing.drained_km2
    below = [equation for equation in equations.by_period if equation.return_period <= years][-1]
    above = next(equation for equation in equations.by_period if equation.return_period >= years)
    if below is above:
        sheet.equation("Peak", f"Q = {_formula(sheet, below, values)}", "m³/s", stored_m3s)
        return
    for symbol, equation in (("Qa", below), ("Qb", above)):
        sheet.equation(f"{equation.return_period:g} years", f"{symbol} = {_formula(sheet, equation, values)}", "m³/s")
    sheet.know(w=log10(years / below.return_period) / log10(above.return_period / below.return_period))
    sheet.equation("Peak", "Q = Qa × (Qb / Qa)^w", "m³/s", stored_m3s)


def _formula(sheet: Calculation, equation: Equation, values: Mapping[str, float]) -> str:
    sheet.know(K=equation.coefficient, T=equation.return_period)
    factors = ["K"]
    if equation.form == "fuller":
        factors = ["K × A^0.8 × (1 + 0.8 × log(T)) × (1 + 2.66 × A^−0.3)"]
    elif equation.form == "creager":
        square_miles = f"(A / {KM2_PER_MI2})"
        sheet.equation("Creager", f"x = {square_miles}^0.048")
        factors = [f"{46 * M3_PER_FT3:.5g} × K × {square_miles}^[0.894 / x]"]
    for number, term in enumerate(equation.terms, 1):
        if term.exponent:
            label = term.field if term.factor == 1 else f"{term.factor:g} × {term.field}"
            sheet.given(label, f"x{number}", term.factor * values[term.field])
            factors.append(f"x{number}^{term.exponent:.6f}".rstrip("0").rstrip(".").replace("-", "−"))
    return " × ".join(factors)
