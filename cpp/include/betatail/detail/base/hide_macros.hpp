// Sets aside the macros of <windows.h> that are ordinary names here. Each public header starts with this
// file, and ends with restore_macros.hpp. Neither has an include guard, since they nest.
#pragma push_macro("min")
#undef min
#pragma push_macro("max")
#undef max
#pragma push_macro("near")
#undef near
#pragma push_macro("far")
#undef far
#pragma push_macro("small")
#undef small
