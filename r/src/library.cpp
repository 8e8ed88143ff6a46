// betatail's C library, compiled into the package as one unit.
// NOLINTBEGIN(bugprone-suspicious-include)
#include <betatail.cpp>
#include <joint.cpp>
// NOLINTEND(bugprone-suspicious-include)
