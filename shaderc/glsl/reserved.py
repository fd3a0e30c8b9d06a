"""The words that a generated name must avoid."""

from shaderc.packing import BUILT_IN_UNIFORMS

# From GLSL 3.30 to 4.60 and GLSL ES 3.00, since drivers tend to refuse the words of later versions too.
_KEYWORDS = """
    active asm atomic_uint attribute bool break buffer case cast centroid class coherent common const continue default
    defined demote discard do double else enum extern external false filter fixed flat float for goto half highp if in
    inline inout input int interface invariant layout long lowp main mediump namespace noinline noperspective out output
    packed partition patch precise precision public readonly resource restrict return row_major sample sampler shared
    short sizeof smooth static struct subroutine superp switch template this true typedef uint uniform union unsigned
    using varying void volatile while writeonly VULKAN
"""
_FUNCTIONS = """
    abs acos acosh all any asin asinh atan atanh barrier bitCount bitfieldExtract bitfieldInsert bitfieldReverse ceil
    clamp cos cosh cross degrees determinant dFdx dFdy distance dot equal exp exp2 faceforward findLSB findMSB
    floatBitsToInt floatBitsToUint floor fma fract frexp ftransform fwidth greaterThan greaterThanEqual imulExtended
    intBitsToFloat inverse inversesqrt isinf isnan ldexp length lessThan lessThanEqual log log2 matrixCompMult max min
    mix mod modf noise1 noise2 noise3 noise4 normalize not notEqual outerProduct packHalf2x16 packSnorm2x16
    packUnorm2x16 pow radians reflect refract round roundEven sign sin sinh smoothstep sqrt step tan tanh texelFetch
    texelFetchOffset texture transpose trunc uaddCarry uintBitsToFloat umulExtended unpackHalf2x16 unpackSnorm2x16
    unpackUnorm2x16 usubBorrow
"""
# The words of extensions, which the reference compiler refuses even where they are not enabled.
_EXTENSIONS = """
    absoluteDifference addSaturate average averageRounded beginInvocationInterlockARB controlBarrier countLeadingZeros
    countTrailingZeros debugPrintfEXT devicecoherent endInvocationInterlockARB helperInvocationEXT memoryBarrier
    multiply32x16 nonprivate queuefamilycoherent shadercallcoherent subgroupAllEqual subgroupcoherent
    subgroupPartitionNV subtractSaturate workgroupcoherent
"""
_SHADERTOY = """
    mainImage fragColor fragCoord iResolution iTime iTimeDelta iFrame iFrameRate iMouse iDate iSampleRate iChannelTime
    iChannelResolution iChannel0 iChannel1 iChannel2 iChannel3 iCh0 iCh1 iCh2 iCh3 HW_PERFORMANCE st_assert
    outColor shadertoy_out_color
"""

WORDS = frozenset((*f"{_KEYWORDS} {_FUNCTIONS} {_EXTENSIONS} {_SHADERTOY}".split(), *BUILT_IN_UNIFORMS))

# The vector, matrix, sampler and image types, and the families of texture functions.
FAMILIES = (
    r"(?:[biudhf]|[iuf](?:8|16|32|64))?(?:vec[234]|mat[234](?:x[234])?)|(?:u?int|float)(?:8|16|32|64)_t"
    r"|[iu]?(?:sampler|image|texture|shadow|subpass)"
    r"(?:[123]D|Cube|Buffer|External|Shadow|Input|Size|Proj|Lod|Grad|Offset|Gather|Query|Load|Store)[A-Za-z0-9]*"
)
PREFIXES = ("gl_", "GL_", "webgl_")
