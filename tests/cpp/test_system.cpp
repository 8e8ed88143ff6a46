// The memory guard, on copies of what Linux shows under each kind of host.
#include <filesystem>
#include <fstream>
#include <map>

#include "support.hpp"

BOOST_AUTO_TEST_SUITE(system_limits)
using namespace support;

double limit_under(const std::map<std::string, std::string>& files) {
  namespace fs = std::filesystem;
  const fs::path root = detail::text("system-", std::random_device()());
  for (const auto& [path, content] : files) {
    fs::create_directories((root / path).parent_path());
    std::ofstream(root / path) << content << '\n';
  }
  const double limit = detail::group_memory(root.string());
  fs::remove_all(root);
  return limit;
}

constexpr const char* version_two = "30 23 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw,nsdelegate";

BOOST_AUTO_TEST_CASE(a_container_of_version_two) {
  BOOST_CHECK_EQUAL(limit_under({{"proc/self/cgroup", "0::/"},
                                 {"proc/self/mountinfo", version_two},
                                 {"sys/fs/cgroup/memory.max", "2147483648"}}),
                    2147483648.0);
}

BOOST_AUTO_TEST_CASE(a_systemd_unit_is_bound_by_its_slice) {
  BOOST_CHECK_EQUAL(limit_under({{"proc/self/cgroup", "0::/user.slice/user-7.slice/run.scope"},
                                 {"proc/self/mountinfo", version_two},
                                 {"sys/fs/cgroup/user.slice/memory.max", "9000"},
                                 {"sys/fs/cgroup/user.slice/user-7.slice/memory.max", "5000"},
                                 {"sys/fs/cgroup/user.slice/user-7.slice/run.scope/memory.max", "max"},
                                 {"sys/fs/cgroup/other.slice/memory.max", "10"}}),
                    5000);
}

BOOST_AUTO_TEST_CASE(a_slurm_job_of_version_one) {
  BOOST_CHECK_EQUAL(
      limit_under({{"proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/slurm/job_1/step_0\n0::/"},
                   {"proc/self/mountinfo",
                    "37 36 0:33 / /cgroup/cpu rw - cgroup cgroup rw,cpu,cpuacct\n"
                    "40 36 0:36 / /cgroup/memory rw - cgroup cgroup rw,memory"},
                   {"cgroup/memory/memory.limit_in_bytes", "9223372036854771712"},
                   {"cgroup/memory/other/memory.limit_in_bytes", "10"},
                   {"cgroup/memory/slurm/job_1/memory.limit_in_bytes", "4000"}}),
      4000);
}

BOOST_AUTO_TEST_CASE(a_container_of_version_one_mounts_its_own_group) {
  BOOST_CHECK_EQUAL(
      limit_under({{"proc/self/cgroup", "4:memory:/docker/abc/inner"},
                   {"proc/self/mountinfo", "40 36 0:36 /docker/abc /memory ro - cgroup cgroup rw,memory"},
                   {"memory/memory.limit_in_bytes", "7000"},
                   {"memory/inner/memory.limit_in_bytes", "6000"}}),
      6000);
}

BOOST_AUTO_TEST_CASE(no_groups_set_no_limit_but_the_machine_does) {
  BOOST_CHECK(limit_under({{"proc/self/cgroup", "nonsense\n0::\n::"}, {"proc/self/mountinfo", "a b"}}) >
              1e18);
  BOOST_CHECK(detail::machine_memory() > 1e8 && detail::machine_memory() < 1e14);
}

BOOST_AUTO_TEST_SUITE_END()
