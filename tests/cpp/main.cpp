// The headers compile after <windows.h>, or elsewhere after its macros, and leave those as they were.
#ifdef _WIN32
#include <windows.h>
#else
#include <cstddef>  // libstdc++ starts by removing min and max
#define min(a, b) ((a) < (b) ? (a) : (b))
#define max(a, b) ((a) > (b) ? (a) : (b))
#define near
#define far
#define small char
#endif

#include <betatail/betatail.hpp>

#if !defined(near) || !defined(far)
#error "the headers took away a macro of their user"
#endif
#undef min
#undef max
#undef small

#define BOOST_TEST_MODULE betatail
#ifdef BETATAIL_BOOST_INCLUDED
#include <boost/test/included/unit_test.hpp>
#else
#include <boost/test/unit_test.hpp>
#endif

#undef near
#undef far
