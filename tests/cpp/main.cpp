#define BOOST_TEST_MODULE betatail
#include <boost/test/unit_test.hpp>
