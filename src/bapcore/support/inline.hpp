#pragma once

// For the few functions in the innermost loops. In a unity build GCC would stop inlining them once
// the file has grown by its allowance.
#ifdef __GNUC__
#define BAP_INLINE [[gnu::always_inline]] inline
#else
#define BAP_INLINE inline
#endif
