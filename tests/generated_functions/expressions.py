"""Random expressions that mean the same in 32 and in 64 bits.

Ints stay small and uints wrap everywhere. An EXACT float is a small multiple of 1/16, so it may be compared,
floored and divided with. A SMOOTH float is rounded differently on the GPU, so nothing ever jumps on one.
"""

INT, BOOL, UINT, EXACT, SMOOTH, VECTOR, IVECTOR = KINDS = ("int", "bool", "uint", "exact", "smooth", "vec2", "ivec2")
LIST, POINT, OPTION = COMPOUND = ("list", "point", "option")

# A lower-case letter is any expression of a kind, and a capital a small one. `D` and `Q` are divisors, never zero.
_HOLES = {"i": INT, "b": BOOL, "u": UINT, "e": EXACT, "s": SMOOTH, "v": VECTOR, "w": IVECTOR}
_HOLES |= {"l": LIST, "p": POINT, "o": OPTION}
_NARROWED = {
    "I": "(@i % 41 - 20)",
    "N": "(@i % 5)",
    "K": "(@i % 6 - 3)",
    "D": "(@i % 15 - 7 or 3)",
    "E": "(floor(@e * 4) % 65 / 4 - 8)",
    "Q": "(floor(@e * 4) % 33 / 4 - 4 or 0.75)",
    "S": "sin(@s)",
    "V": "(floor(@v * 4) % 33 / 4 - 4)",
    "W": "(@w % 21 - 10)",
}
FORMS = {
    INT: """(@i + @i) ; (@i - @i) ; (@I * @I) ; (@i // @D) ; (@i % @D) ; (@i // 4) ; (@i % 8) ; (@i // 7) ; (@i // -3)
        (@i % -5) ; (-@i) ; (~@i) ; abs(@i) ; (@i & @i) ; (@i | @i) ; (@i ^ @i) ; (@I << @N) ; (@i >> @N) ; (@i >> 2)
        (@I ** 2) ; (@K ** @N) ; min(@i, @i) ; max(@i, @i, @i) ; int(@e) ; round(@e) ; math.floor(@e) ; math.ceil(@e)
        int(@b) ; (@b + @b) ; int(@u >> 22) ; @w.x ; @w[@i % 2] ; @l[@K] ; @l[-1] ; sum(@l) ; max(@l) ; len(@l) ; @p.x
        @p.total() ; or_else(@o, @i) ; divmod(@i, @D)[1] ; (@i if @b else @i) ; (@i or @i) ; (@i and @i)
        sum(k * @K for k in range(@N)) ; (lambda n: n - @i)(@i) ; twice(lambda n: n // 2 + @I, @i) ; clamp(@i, -9, 9)
        distance_of(event(@i)) ; triangle(@N) ; (@i, @i, @i)[@K] ; sum(k for k in @l if k % 2)""",
    BOOL: """(@i < @i) ; (@i == @i) ; (@i <= @i < @i) ; (@e > @e) ; (@e != @e) ; (@u < @u) ; (not @b) ; (@b and @b)
        (@b or @b) ; (@b ^ @b) ; (@b == @b) ; (@b > @b) ; (@w == @w) ; (@v != @v) ; (@p == @p) ; (@o is None)
        (@i in @l) ; (@i in (1, 2, -3)) ; any(k > @i for k in @l) ; all(k != @K for k in @l) ; bool(@i)
        ((@i, @e) < (@i, @e)) ; (mode_of(@i) is Mode.B) ; (@b if @b else @b) ; (length(@V) > 2.5)
        (3 >= distance(@V, @V)) ; (abs(complex(@E, @E)) < 5)""",
    UINT: """(@u + @u) ; (@u - @u) ; (@u * @u) ; (@u * 2654435769) ; (@u ^ @u) ; (@u & @u) ; (~@u) ; (@u >> 7)
        (@u << (@i % 40)) ; (@u >> (@i % 40)) ; (@u // (@u | 1)) ; (@u % (@u | 1)) ; (@u % 10) ; uint(@i) ; (@u + @i)
        uint(@e) ; (@u ** 3) ; max(@u, @u) ; floatBitsToUint(abs(@e))""",
    EXACT: """(@e + @e) ; (@e - @i) ; (@E * @E) ; (@E / 4) ; (@E ** 2) ; (@e // @Q) ; (@e % @Q) ; (@e % 2) ; (@e // 0.5)
        (@e % -1.5) ; (-@e) ; abs(@e) ; float(@i) ; floor(@e) ; ceil(@e) ; fract(@e) ; roundEven(@e) ; sign(@e)
        min(@e, @e) ; max(@e, @i) ; clamp(@e, -2, 3) ; clamp(@e, @e, @e)
        step(@e, @e) ; math.fmod(@e, @Q) ; @v.y ; dot(@V, @V)
        (@e if @b else @e) ; (complex(@E, @E) * complex(@E, @E)).imag ; (float(@K) ** 3)""",
    SMOOTH: """(@S + @S) ; (@S * @S) ; (@E / 7) ; (@K / @D) ; cos(@s) ; exp(@S) ; sqrt(2 + @S) ; log(2 + @S) ; tanh(@s)
        atan(@s) ; atan(@S, 2 + @S) ; ((2 + @S) ** @S / 3) ; ((@S - 3) ** float(@i % 3) / 16) ; (@S ** 5) ; abs(@s)
        min(@s, @s) ; mix(@s, @s, 0.3) ; smoothstep(-1, 1, @s) ; (length(@V) / 4) ; (@s if @b else @s)
        rand(@i, @i)""",
    VECTOR: """vec2(@e, @e) ; vec2(@i) ; (@v + @v) ; (@V * @E) ; (@e - @v) ; (@v // @Q) ; (@v % vec2(@Q, @Q)) ; @v.yx
        (@V ** 2) ; abs(@v) ; max(@v, @e) ; vec2(@w) ; vec3(@v, @e).zx ; (mat2(@V, @V) @ @V) ; (@v if @b else @v)""",
    IVECTOR: """ivec2(@i, @i) ; (@w + @i) ; (@W * @W) ; (@w // @D) ; (@w % ivec2(@D, @D)) ; (@i // ivec2(@D, 3))
        (@w // 5) ; (@w & @i) ; (@w >> @N) ; (-@w) ; ivec2(@v) ; @w.yy ; min(@w, @w)""",
    LIST: """[@i, @i, @i] ; [k + @i for k in @l] ; [k * @K for k in range(3)] ; ([@i] * 3) ; (@l[1:] + [@i]) ; @l[::-1]
        [a - b for a, b in zip(@l, @l)] ; [n + k for n, k in enumerate(@l)]""",
    POINT: "Point(@i, @i) ; replace(@p, y=@i) ; (@p if @b else @p)",
    OPTION: "positive(@i) ; (@i if @b else None)",
}
FORMS = {kind: [form.strip() for form in text.replace("\n", ";").split(";")] for kind, text in FORMS.items()}
_LITERALS = {
    INT: ["0", "1", "2", "(-1)", "7", "(-13)", "100"],
    BOOL: ["True", "False"],
    UINT: ["uint(1)", "uint(4294967295)", "uint(2166136261)"],
    EXACT: ["0.0", "0.5", "(-2.5)", "3.25", "1.5"],
    SMOOTH: ["0.1", "math.pi", "(x / 9)"],
    VECTOR: ["vec2(x, 1.5)", "vec2(a, b)"],
    IVECTOR: ["ivec2(a, b)", "ivec2(-7, 4)"],
    LIST: ["[a, b, 5]", "TABLE"],
    POINT: ["Point(a, b)", "Point(3, -4)"],
    OPTION: ["positive(a)", "positive(b)"],
}
# What keeps a variable small, however often it is assigned.
BOUNDED = {
    INT: "{} % 1001 - 500",
    EXACT: "floor({} * 16) % 1025 / 16 - 32",
    SMOOTH: "sin({})",
    VECTOR: "floor({} * 16) % 1025 / 16 - 32",
    IVECTOR: "{} % 201 - 100",
    LIST: "[k % 101 - 50 for k in {}]",
    POINT: "small_point({})",
    OPTION: "positive(or_else({}, -1) % 50 - 5)",
}


def expression(choose, kind, variables, depth):
    """Source for a value of this kind. `variables` maps each name in sight to its kind."""
    if depth <= 0 or choose.one_in(6):
        names = [name for name, its in variables.items() if its == kind]
        return choose.pick(names if names and not choose.one_in(5) else _LITERALS[kind])
    return _filled(choose, choose.pick(FORMS[kind]), variables, depth - 1)


def _filled(choose, form, variables, depth):
    first, *rest = form.replace(" @ ", " \0 ").split("@")
    for hole in rest:
        if hole[0] in _NARROWED:
            first += _filled(choose, _NARROWED[hole[0]], variables, depth) + hole[1:]
        else:
            first += expression(choose, _HOLES[hole[0]], variables, depth) + hole[1:]
    return first.replace("\0", "@")
