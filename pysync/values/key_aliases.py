"""The names that pygame, arcade, pyglet, GLFW and pyxel give to keys and buttons, each mapped to pysync's name."""

_DIGITS = ("ZERO", "ONE", "TWO", "THREE", "FOUR", "FIVE", "SIX", "SEVEN", "EIGHT", "NINE")


def normalised(name: str) -> str:
    """The name in capitals and without underscores."""
    return name.upper().replace("_", "")


def _by_alias(table: dict[str, str]) -> dict[str, str]:
    """Inverts a table from each of our names to its aliases, which spaces separate."""
    return {normalised(alias): ours for ours, others in table.items() for alias in (ours, *others.split())}


MODIFIERS = _by_alias(
    {"SHIFT": "", "CONTROL": "CTRL ACCEL", "ALT": "OPTION", "SUPER": "META GUI WIN WINDOWS CMD COMMAND"}
)
KEYS = _by_alias(
    {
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
for _alias, _modifier in MODIFIERS.items():
    for _side in ("LEFT", "RIGHT"):
        KEYS |= dict.fromkeys((_side + _alias, _side[0] + _alias, _alias + _side), f"{_side}_{_modifier}")
KEYPAD_KEYS = _by_alias(
    {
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
SHIFTED = {  # characters typed with Shift, and the key that types each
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
BUTTONS = _by_alias({"LEFT": "L LMB PRIMARY 1", "RIGHT": "R RMB SECONDARY", "MIDDLE": "M MMB CENTER CENTRE"})
