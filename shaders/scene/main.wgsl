// The shader that draws meshes, in every pass. Its switches are chosen in `src/render/shading/variant.rs`.

#include common
#include color
#include scene/varyings
#include scene/vertex
#if SKINNED MORPHED
#include scene/deform
#endif
#if WIDE_LINES
#include scene/strokes
#endif
#if WIDE_POINTS PACKED_POINTS
#include scene/points
#endif
#include scene/surface
#if LIT
#include scene/lobes
#include light/lit
#endif
#include scene/fragment
