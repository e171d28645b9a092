"""Domains and other spaces in saved files. Each kind writes and reads its own data."""

from functools import singledispatch
from typing import Any, cast

from ...core.domains.domain import Domain
from ...core.domains.polygon import Polygon
from ...core.domains.space import KINDS, Space
from ...errors import InputError
from .immersed import immersed_data, immersed_from_data


class UnknownKind(InputError):
    """A file names a kind that is not defined. That need not mean that the file is damaged."""


def kind_named(name: str) -> type[Space]:
    """The class that is registered under this `kind`."""
    if name not in KINDS:
        raise UnknownKind(
            f"There is no domain of the kind {name!r:.40}. Import the module that defines that "
            "kind first. If there is none, the file is damaged: use another copy of it."
        )
    return KINDS[name]


@singledispatch
def domain_data(domain: Domain) -> dict[str, Any]:
    """The domain as data for JSON."""
    return domain.to_data()


@domain_data.register
def _(polygon: Polygon) -> dict[str, Any]:
    return polygon.to_data() if polygon.is_embedded() else immersed_data(polygon)


def domain_from_data(data: dict[str, Any]) -> Domain:
    """The inverse of `domain_data`, for any kind."""
    if data["kind"] == "immersed polygon":
        return immersed_from_data(data)
    domain = kind_named(data["kind"]).from_data(data)
    if not domain.in_plane:
        raise ValueError(f"a {data['kind']} stands where a domain of the plane should")
    return cast(Domain, domain)
