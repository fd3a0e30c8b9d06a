"""How what is drawn combines with what is there."""

import moderngl

_ONE, _ZERO, _ALPHA, _REST = moderngl.ONE, moderngl.ZERO, moderngl.SRC_ALPHA, moderngl.ONE_MINUS_SRC_ALPHA
_BLENDS = {
    "alpha": (_ALPHA, _REST, _ONE, _REST),
    "premultiplied": (_ONE, _REST, _ONE, _REST),
    "add": (_ALPHA, _ONE, _ZERO, _ONE),
    "multiply": (moderngl.DST_COLOR, _ZERO, _ZERO, _ONE),
}


def begin_drawing(surface: moderngl.Framebuffer, blend: str, flags: int = 0) -> None:
    """Makes it the target, with this blend or "none", and with no other state than `flags` switched on."""
    surface.use()
    surface.ctx.enable_only(flags if blend == "none" else flags | moderngl.BLEND)
    if blend != "none":
        surface.ctx.blend_func = _BLENDS[blend]  # type: ignore[assignment]  # its stubs lack the form with four
