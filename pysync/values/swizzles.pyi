from typing import Any, Generic, Never, TypeVar

from pysync.values.componentwise import T, Vector

V2 = TypeVar("V2")
V3 = TypeVar("V3")
V4 = TypeVar("V4")

class _ReadOnly:
    def __set__(self, vector: object, value: Never) -> None: ...

class _One(_ReadOnly):
    def __get__(self, vector: Vector[T], owner: object) -> T: ...

class _Two(_ReadOnly):
    def __get__(self, vector: _Named[Any, V2, Any, Any], owner: object) -> V2: ...

class _Three(_ReadOnly):
    def __get__(self, vector: _Named[Any, Any, V3, Any], owner: object) -> V3: ...

class _Four(_ReadOnly):
    def __get__(self, vector: _Named[Any, Any, Any, V4], owner: object) -> V4: ...

class _Named(Vector[T], Generic[T, V2, V3, V4]):
    x = y = _One()
    r = g = _One()
    xx = xy = yx = yy = _Two()
    rr = rg = gr = gg = _Two()
    xxx = xxy = xyx = xyy = yxx = yxy = yyx = yyy = _Three()
    rrr = rrg = rgr = rgg = grr = grg = ggr = ggg = _Three()
    xxxx = xxxy = xxyx = xxyy = xyxx = xyxy = xyyx = xyyy = yxxx = yxxy = yxyx = yxyy = yyxx = yyxy = yyyx = _Four()
    yyyy = _Four()
    rrrr = rrrg = rrgr = rrgg = rgrr = rgrg = rggr = rggg = grrr = grrg = grgr = grgg = ggrr = ggrg = gggr = _Four()
    gggg = _Four()

class _Named3(_Named[T, V2, V3, V4]):
    z = _One()
    b = _One()
    xz = yz = zx = zy = zz = _Two()
    rb = gb = br = bg = bb = _Two()
    xxz = xyz = xzx = xzy = xzz = yxz = yyz = yzx = yzy = yzz = zxx = zxy = zxz = zyx = zyy = zyz = zzx = _Three()
    zzy = zzz = _Three()
    rrb = rgb = rbr = rbg = rbb = grb = ggb = gbr = gbg = gbb = brr = brg = brb = bgr = bgg = bgb = bbr = _Three()
    bbg = bbb = _Three()
    xxxz = xxyz = xxzx = xxzy = xxzz = xyxz = xyyz = xyzx = xyzy = xyzz = xzxx = xzxy = xzxz = xzyx = xzyy = _Four()
    xzyz = xzzx = xzzy = xzzz = yxxz = yxyz = yxzx = yxzy = yxzz = yyxz = yyyz = yyzx = yyzy = yyzz = yzxx = _Four()
    yzxy = yzxz = yzyx = yzyy = yzyz = yzzx = yzzy = yzzz = zxxx = zxxy = zxxz = zxyx = zxyy = zxyz = zxzx = _Four()
    zxzy = zxzz = zyxx = zyxy = zyxz = zyyx = zyyy = zyyz = zyzx = zyzy = zyzz = zzxx = zzxy = zzxz = zzyx = _Four()
    zzyy = zzyz = zzzx = zzzy = zzzz = _Four()
    rrrb = rrgb = rrbr = rrbg = rrbb = rgrb = rggb = rgbr = rgbg = rgbb = rbrr = rbrg = rbrb = rbgr = rbgg = _Four()
    rbgb = rbbr = rbbg = rbbb = grrb = grgb = grbr = grbg = grbb = ggrb = gggb = ggbr = ggbg = ggbb = gbrr = _Four()
    gbrg = gbrb = gbgr = gbgg = gbgb = gbbr = gbbg = gbbb = brrr = brrg = brrb = brgr = brgg = brgb = brbr = _Four()
    brbg = brbb = bgrr = bgrg = bgrb = bggr = bggg = bggb = bgbr = bgbg = bgbb = bbrr = bbrg = bbrb = bbgr = _Four()
    bbgg = bbgb = bbbr = bbbg = bbbb = _Four()

class Swizzles4(_Named3[T, V2, V3, V4]):
    __match_args__ = ("x", "y", "z", "w")
    w = _One()
    a = _One()
    xw = yw = zw = wx = wy = wz = ww = _Two()
    ra = ga = ba = ar = ag = ab = aa = _Two()
    xxw = xyw = xzw = xwx = xwy = xwz = xww = yxw = yyw = yzw = ywx = ywy = ywz = yww = zxw = zyw = zzw = _Three()
    zwx = zwy = zwz = zww = wxx = wxy = wxz = wxw = wyx = wyy = wyz = wyw = wzx = wzy = wzz = wzw = wwx = _Three()
    wwy = wwz = www = _Three()
    rra = rga = rba = rar = rag = rab = raa = gra = gga = gba = gar = gag = gab = gaa = bra = bga = bba = _Three()
    bar = bag = bab = baa = arr = arg = arb = ara = agr = agg = agb = aga = abr = abg = abb = aba = aar = _Three()
    aag = aab = aaa = _Three()
    xxxw = xxyw = xxzw = xxwx = xxwy = xxwz = xxww = xyxw = xyyw = xyzw = xywx = xywy = xywz = xyww = xzxw = _Four()
    xzyw = xzzw = xzwx = xzwy = xzwz = xzww = xwxx = xwxy = xwxz = xwxw = xwyx = xwyy = xwyz = xwyw = xwzx = _Four()
    xwzy = xwzz = xwzw = xwwx = xwwy = xwwz = xwww = yxxw = yxyw = yxzw = yxwx = yxwy = yxwz = yxww = yyxw = _Four()
    yyyw = yyzw = yywx = yywy = yywz = yyww = yzxw = yzyw = yzzw = yzwx = yzwy = yzwz = yzww = ywxx = ywxy = _Four()
    ywxz = ywxw = ywyx = ywyy = ywyz = ywyw = ywzx = ywzy = ywzz = ywzw = ywwx = ywwy = ywwz = ywww = zxxw = _Four()
    zxyw = zxzw = zxwx = zxwy = zxwz = zxww = zyxw = zyyw = zyzw = zywx = zywy = zywz = zyww = zzxw = zzyw = _Four()
    zzzw = zzwx = zzwy = zzwz = zzww = zwxx = zwxy = zwxz = zwxw = zwyx = zwyy = zwyz = zwyw = zwzx = zwzy = _Four()
    zwzz = zwzw = zwwx = zwwy = zwwz = zwww = wxxx = wxxy = wxxz = wxxw = wxyx = wxyy = wxyz = wxyw = wxzx = _Four()
    wxzy = wxzz = wxzw = wxwx = wxwy = wxwz = wxww = wyxx = wyxy = wyxz = wyxw = wyyx = wyyy = wyyz = wyyw = _Four()
    wyzx = wyzy = wyzz = wyzw = wywx = wywy = wywz = wyww = wzxx = wzxy = wzxz = wzxw = wzyx = wzyy = wzyz = _Four()
    wzyw = wzzx = wzzy = wzzz = wzzw = wzwx = wzwy = wzwz = wzww = wwxx = wwxy = wwxz = wwxw = wwyx = wwyy = _Four()
    wwyz = wwyw = wwzx = wwzy = wwzz = wwzw = wwwx = wwwy = wwwz = wwww = _Four()
    rrra = rrga = rrba = rrar = rrag = rrab = rraa = rgra = rgga = rgba = rgar = rgag = rgab = rgaa = rbra = _Four()
    rbga = rbba = rbar = rbag = rbab = rbaa = rarr = rarg = rarb = rara = ragr = ragg = ragb = raga = rabr = _Four()
    rabg = rabb = raba = raar = raag = raab = raaa = grra = grga = grba = grar = grag = grab = graa = ggra = _Four()
    ggga = ggba = ggar = ggag = ggab = ggaa = gbra = gbga = gbba = gbar = gbag = gbab = gbaa = garr = garg = _Four()
    garb = gara = gagr = gagg = gagb = gaga = gabr = gabg = gabb = gaba = gaar = gaag = gaab = gaaa = brra = _Four()
    brga = brba = brar = brag = brab = braa = bgra = bgga = bgba = bgar = bgag = bgab = bgaa = bbra = bbga = _Four()
    bbba = bbar = bbag = bbab = bbaa = barr = barg = barb = bara = bagr = bagg = bagb = baga = babr = babg = _Four()
    babb = baba = baar = baag = baab = baaa = arrr = arrg = arrb = arra = argr = argg = argb = arga = arbr = _Four()
    arbg = arbb = arba = arar = arag = arab = araa = agrr = agrg = agrb = agra = aggr = aggg = aggb = agga = _Four()
    agbr = agbg = agbb = agba = agar = agag = agab = agaa = abrr = abrg = abrb = abra = abgr = abgg = abgb = _Four()
    abga = abbr = abbg = abbb = abba = abar = abag = abab = abaa = aarr = aarg = aarb = aara = aagr = aagg = _Four()
    aagb = aaga = aabr = aabg = aabb = aaba = aaar = aaag = aaab = aaaa = _Four()

class Swizzles2(_Named[T, V2, V3, V4]):
    __match_args__ = ("x", "y")

class Swizzles3(_Named3[T, V2, V3, V4]):
    __match_args__ = ("x", "y", "z")
