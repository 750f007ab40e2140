"""The engineer's decisions on a culvert's size and inlet, as the hydraulics take them."""

from dataclasses import replace

from ...catalog.decisions import Overrides
from ...errors import InputError
from ...files.tables.culvert_tables import named_inlet
from ...hydraulics.catalogue import Catalogue, Product
from ...hydraulics.culvert import Opening
from ...hydraulics.sizes import parse_size

PRODUCT_DECISIONS = (
    *(Overrides.culvert, Overrides.structure, Overrides.span_m, Overrides.rise_m, Overrides.barrels),
    *(Overrides.inlet, Overrides.manning_n, Overrides.entrance_loss),
)


def decides_product(decided: Overrides) -> bool:
    return any(field.is_given(decided) for field in PRODUCT_DECISIONS)


def decided_product(decided: Overrides, computed: Product | None, catalogue: Catalogue, where: str) -> Product | None:
    """What is not decided is as in the computed product. Gives None for a bridge."""
    product = computed
    if decided.culvert:
        size = parse_size(decided.culvert)
        product = catalogue.product_of(size) if size else None
    if product is None:
        return None
    try:
        size = product.size.changed(decided.structure, decided.span_m, decided.rise_m, decided.barrels)
    except ValueError as reason:
        raise InputError(f"{where}: the typed culvert {reason}.") from None
    if size != product.size:
        product = catalogue.product_of(size)
    return replace(product, opening=_decided_opening(product.opening, decided, where))


def _decided_opening(opening: Opening, decided: Overrides, where: str) -> Opening:
    if decided.inlet:
        try:
            inlet = named_inlet(decided.inlet, opening.inlet.shape)
        except ValueError as reason:
            raise InputError(f"{where}: the typed inlet {decided.inlet!r} {reason}") from None
        manning_n = max(opening.manning_n, inlet.manning_n)
        opening = replace(opening, inlet=inlet, entrance_loss=inlet.entrance_loss, manning_n=manning_n)
    entrance_loss = opening.entrance_loss if decided.entrance_loss is None else decided.entrance_loss
    return replace(opening, manning_n=decided.manning_n or opening.manning_n, entrance_loss=entrance_loss)
