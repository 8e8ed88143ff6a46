// The whole library. Names in betatail::detail are not part of its interface.
#pragma once

#include <betatail/bootstrap_result.hpp>
#include <betatail/conditions.hpp>
#include <betatail/data.hpp>
#include <betatail/doubt.hpp>
#include <betatail/empirical_copula.hpp>
#include <betatail/empirical_tail.hpp>
#include <betatail/execution.hpp>
#include <betatail/incomplete_beta.hpp>
#include <betatail/joint_tail.hpp>
#include <betatail/options.hpp>
#include <betatail/ranks.hpp>
#include <betatail/version.hpp>
