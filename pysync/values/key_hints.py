"""What to say to someone who names a key or a button as pygame, arcade, pyglet, GLFW or pyxel does."""

from __future__ import annotations

import re
from enum import Enum

from pysync.errors import did_you_mean
from pysync.values.keys import Button, Key

_PREFIX = re.compile(r"(GLFW_)?(KEY_?|K_|SDLK_|VK_|K?MOD_|MOTION_)?")
_KEYPAD = re.compile(r"(KP|KEYPAD|NUMPAD|NUM)(?!LOCK)(.+)")
_MOUSE = re.compile(r"(MOUSE|BUTTON|BTN)+")
_DIGITS = ("ZERO", "ONE", "TWO", "THREE", "FOUR", "FIVE", "SIX", "SEVEN", "EIGHT", "NINE")
_LISTED = "docs/keys.md lists the keys"


def _bare(name: str) -> str:
    return name.upper().replace("_", "")


def _by_spelling(table: dict[str, str]) -> dict[str, str]:
    return {_bare(spelling): ours for ours, others in table.items() for spelling in (ours, *others.split())}


_MODIFIERS = _by_spelling(
    {"SHIFT": "", "CONTROL": "CTRL ACCEL", "ALT": "OPTION", "SUPER": "META GUI WIN WINDOWS CMD COMMAND"}
)
_KEYS = _by_spelling(
    {
        **dict.fromkeys(Key.__members__, ""),
        **{f"DIGIT_{n}": f"{n} D{n} N{n} ALPHA{n} NUMBER{n} {word}" for n, word in enumerate(_DIGITS)},
        **{arrow: f"ARROW_{arrow} {arrow}_ARROW" for arrow in ("LEFT", "RIGHT", "UP", "DOWN")},
        "ENTER": "RETURN",
        "ESCAPE": "ESC",
        "SPACE": "SPACEBAR",
        "DELETE": "DEL",
        "INSERT": "INS",
        "PAGE_UP": "PGUP",
        "PAGE_DOWN": "PGDN",
        "APOSTROPHE": "QUOTE",
        "GRAVE_ACCENT": "GRAVE BACKQUOTE BACKTICK QUOTELEFT",
        "EQUAL": "EQUALS",
        "MINUS": "DASH HYPHEN",
        "PERIOD": "DOT",
        "LEFT_BRACKET": "BRACKETLEFT LBRACKET",
        "RIGHT_BRACKET": "BRACKETRIGHT RBRACKET",
        "CAPS_LOCK": "CAPS",
        "NUM_LOCK": "NUM NUMLOCKCLEAR",
        "SCROLL_LOCK": "SCROLLOCK",
        "PRINT_SCREEN": "PRINT SYSREQ",
        "PAUSE": "BREAK",
        "MENU": "APPLICATION",
    }
)
for _spelling, _modifier in _MODIFIERS.items():
    for _side in ("LEFT", "RIGHT"):
        _KEYS |= dict.fromkeys((_side + _spelling, _side[0] + _spelling, _spelling + _side), f"{_side}_{_modifier}")
_ON_KEYPAD = _by_spelling(
    {
        **{name.removeprefix("KP_"): "" for name in Key.__members__ if name.startswith("KP_")},
        "ADD": "PLUS",
        "SUBTRACT": "MINUS",
        "DECIMAL": "PERIOD DOT DELETE",
        "EQUAL": "EQUALS",
        "ENTER": "RETURN",
        # What the digits do without Num Lock.
        **dict(zip("0123456789", ["INSERT", "END", "DOWN", "PAGE_DOWN", "LEFT", "BEGIN", "RIGHT", "HOME", "UP"])),
        "9": "PAGE_UP",
    }
)
_WITH_SHIFT = {
    **dict.fromkeys(("EXCLAIM", "EXCLAMATION"), "DIGIT_1"),
    **dict.fromkeys(("HASH", "POUND"), "DIGIT_3"),
    **dict.fromkeys(("CARET", "ASCIICIRCUM"), "DIGIT_6"),
    **dict.fromkeys(("LEFTPAREN", "PARENLEFT"), "DIGIT_9"),
    **dict.fromkeys(("RIGHTPAREN", "PARENRIGHT"), "DIGIT_0"),
    **dict.fromkeys(("QUOTEDBL", "DOUBLEQUOTE"), "APOSTROPHE"),
    **dict.fromkeys(("TILDE", "ASCIITILDE"), "GRAVE_ACCENT"),
    **{"AT": "DIGIT_2", "DOLLAR": "DIGIT_4", "PERCENT": "DIGIT_5", "AMPERSAND": "DIGIT_7", "ASTERISK": "DIGIT_8"},
    **{"PLUS": "EQUAL", "UNDERSCORE": "MINUS", "COLON": "SEMICOLON", "LESS": "COMMA", "GREATER": "PERIOD"},
    **{"QUESTION": "SLASH", "BAR": "BACKSLASH", "BRACELEFT": "LEFT_BRACKET", "BRACERIGHT": "RIGHT_BRACKET"},
}
_BUTTONS = _by_spelling({"LEFT": "L LMB PRIMARY 1", "RIGHT": "R RMB SECONDARY", "MIDDLE": "M MMB CENTER CENTRE"})


def member_help(owner: type[Enum], name: str) -> str:
    """The help for a name that `Key` or `Button` does not have."""
    word = _without_prefix(name)
    if owner is Button or _MOUSE.match(word) or word in ("LMB", "RMB", "MMB"):
        return _button_help(word) or _key_help(word) or "it has `LEFT`, `RIGHT`, `MIDDLE`"
    if word.startswith("GAMEPAD"):
        return "there are keys and mouse buttons, but no gamepads"
    # The keypad's keys are left out, since a wrong one would compile and never be pressed.
    likely = [key for key in Key.__members__ if not key.startswith("KP_") or _KEYPAD.fullmatch(word)]
    return _key_help(word) or did_you_mean(word, likely) or _LISTED


def constant_help(name: str) -> str | None:
    """The help for an undefined global such as pygame's `K_LEFT`, if it is one of those."""
    if not re.match(r"(GLFW_)?(K|KEY|KMOD|BUTTON|MOUSE_BUTTON)_", name):
        return None
    word = _without_prefix(name)
    return _button_help(word) if _MOUSE.match(word) else _key_help(word)


def _without_prefix(name: str) -> str:
    return _bare(name if _bare(name).startswith("KEYPAD") else _PREFIX.sub("", name.upper(), count=1))


def _key_help(word: str) -> str | None:
    if word in _KEYS:
        return f"write `Key.{_KEYS[word]}`"
    if word in _MODIFIERS:
        return f"there are two: write `Key.LEFT_{_MODIFIERS[word]}` or `Key.RIGHT_{_MODIFIERS[word]}`"
    if word in _WITH_SHIFT:
        return f"a key is named by what it types without Shift: write `Key.{_WITH_SHIFT[word]}`, or read `Typed` events"
    keypad = _KEYPAD.fullmatch(word)
    if not keypad or keypad[2] not in _ON_KEYPAD:
        return None
    if keypad[1] == "NUM" and keypad[2].isdigit():  # libraries differ on which this is
        return f"write `Key.DIGIT_{keypad[2]}` for the top row, or `Key.KP_{keypad[2]}` for the keypad"
    return f"write `Key.KP_{_ON_KEYPAD[keypad[2]]}`"


def _button_help(word: str) -> str | None:
    if "WHEEL" in word or "SCROLL" in word:
        return "the wheel gives `Scroll` events, and pressing it is `Button.MIDDLE`"
    found = _BUTTONS.get(_MOUSE.sub("", word).removesuffix("CLICK"))
    if found:
        return f"write `Button.{found}`"
    return "the buttons are `Button.LEFT`, `Button.RIGHT` and `Button.MIDDLE`" if _MOUSE.match(word) else None
