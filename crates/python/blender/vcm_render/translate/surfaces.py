"""Mixing and adding shaders.

Cycles adds up closures. Our materials keep holes, emission and bumps outside their scattering, and so does a Surface.
"""

from dataclasses import dataclass

from . import textures
from .textures import Texture, complement, product
from .translation import Json, Translation

BLACK = {"type": "diffuse", "reflectance": 0.0}


@dataclass(frozen=True)
class Surface:
    """The material and the emission are those of the part that is there, whose share is the opacity."""

    material: Json | None = None
    emission: Texture = 0.0
    opacity: Texture = 1.0


def clear(tint: Texture = 1.0) -> Json:
    """Lets light go straight on."""
    return {"type": "thin_glass", "ior": 1, "transmittance": tint}


def summed(*terms: tuple[Texture, Json | None]) -> Json | None:
    kept = [{"weight": weight, "material": material} for weight, material in terms if material and weight != 0]
    if len(kept) == 1 and kept[0]["weight"] == 1:
        return next(material for weight, material in terms if material and weight != 0)
    return {"type": "sum", "terms": kept} if kept else None


def blended(first: Json | None, second: Json | None, amount: Texture) -> Json | None:
    if first and second and amount not in (0, 1):
        return {"type": "blend", "first": first, "second": second, "amount": amount}
    return summed((complement(amount), first), (amount, second))


def mixed(out: Translation, first: Surface, second: Surface, amount: Texture) -> Surface:
    opacity = textures.mix(first.opacity, second.opacity, amount)
    if first.opacity == 0 or second.opacity == 0:
        amount = float(first.opacity == 0)
    elif first.opacity != second.opacity:
        inverse = textures.through(out, opacity, lambda level: 1 / max(level, 1e-3))
        amount = textures.clamp(product(product(amount, second.opacity), inverse))
    material = blended(first.material, second.material, amount)
    return Surface(material, textures.mix(first.emission, second.emission, amount), opacity)


def added(first: Surface, second: Surface) -> Surface:
    """The sum of two opacities is no opacity, so holes become a clear material."""
    holes = textures.add(complement(first.opacity), complement(second.opacity))
    material = summed((first.opacity, first.material), (second.opacity, second.material), (holes, clear()))
    emission = textures.add(product(first.emission, first.opacity), product(second.emission, second.opacity))
    return Surface(material, emission)
