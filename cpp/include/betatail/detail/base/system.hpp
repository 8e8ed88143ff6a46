// What the operating system says of this process: how much memory it may have, and whether it was forked.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <fstream>
#include <limits>
#include <locale>
#include <sstream>
#include <string>
#include <vector>

#ifdef _WIN32
// As <windows.h> declares them. That header would bring its macros to every user.
struct _MEMORYSTATUSEX;
extern "C" __declspec(dllimport) int __stdcall GlobalMemoryStatusEx(_MEMORYSTATUSEX*);
#elif __has_include(<unistd.h>)
#include <unistd.h>
#endif

namespace betatail::detail {

inline constexpr auto addressable_memory = static_cast<double>(std::numeric_limits<std::ptrdiff_t>::max());

/// None if the file cannot be read.
inline std::vector<std::string> lines_in(const std::string& path) {
  std::vector<std::string> lines;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) lines.push_back(line);
  return lines;
}

inline std::vector<std::string> words_in(const std::string& line) {
  std::vector<std::string> words;
  std::istringstream stream(line);
  for (std::string word; stream >> word;) words.push_back(word);
  return words;
}

inline double physical_memory() {
#ifdef _WIN32
  struct Status {
    std::uint32_t size = 64, load = 0;
    std::uint64_t physical = 0, others[6] = {};
  } status;
  if (GlobalMemoryStatusEx(reinterpret_cast<_MEMORYSTATUSEX*>(&status)) != 0)
    return static_cast<double>(status.physical);
#elif defined(_SC_PHYS_PAGES)
  if (const auto pages = sysconf(_SC_PHYS_PAGES); pages > 0)
    return static_cast<double>(pages) * static_cast<double>(sysconf(_SC_PAGESIZE));
#endif
  return addressable_memory;
}

/// The lowest limit in a file of this name, in `group` below `mount` or in any group above it.
inline double lowest_limit(const std::string& mount, std::string group, const char* name) {
  double lowest = addressable_memory;
  for (;; group.erase(group.rfind('/'))) {
    std::ifstream file(mount + group + "/" + name);
    file.imbue(std::locale::classic());
    if (double limit = 0; file >> limit && limit > 0) lowest = std::min(lowest, limit);
    if (group.find('/') == std::string::npos) return lowest;
  }
}

/// The limit that Linux's control groups, of either version, put on this process: that of a container, a
/// Slurm job or a systemd unit. All paths are taken below `root`.
inline double group_memory(const std::string& root = "") {
  const auto lists_memory = [](const std::string& list) {
    return ("," + list + ",").find(",memory,") != std::string::npos;
  };
  double lowest = addressable_memory;
  for (const std::string& line : lines_in(root + "/proc/self/cgroup")) {  // number:controllers:group
    const std::size_t first = line.find(':') + 1;
    const std::size_t second = line.find(':', first);
    if (second == std::string::npos) continue;
    const bool unified = first == second;
    if (!unified && !lists_memory(line.substr(first, second - first))) continue;
    const std::string group = line.substr(second + 1);
    for (const std::string& mount : lines_in(root + "/proc/self/mountinfo")) {
      // Words 3 and 4 are the group that is mounted, and where. The last three are type, source and options.
      const std::vector<std::string> words = words_in(mount);
      if (words.size() < 10 || words[words.size() - 3] != (unified ? "cgroup2" : "cgroup")) continue;
      if (!unified && !lists_memory(words.back())) continue;
      const std::string top = words[3] == "/" ? "" : words[3];
      if ((group + "/").rfind(top + "/", 0) != 0) continue;
      lowest = std::min(lowest, lowest_limit(root + words[4], group.substr(top.size()),
                                             unified ? "memory.max" : "memory.limit_in_bytes"));
    }
  }
  return lowest;
}

/// In bytes.
inline double machine_memory() {
#ifdef __linux__
  static const double bytes = std::min(physical_memory(), group_memory());
#else
  static const double bytes = physical_memory();
#endif
  return bytes;
}

/// Whether this process is a fork that has started no program since, even if that was before we were loaded.
inline bool is_bare_fork() {
#ifdef __linux__
  std::string status;
  for (const std::string& line : lines_in("/proc/self/stat")) status += line;
  // The kernel's flags are the seventh word after the program's name, which may hold anything.
  const std::vector<std::string> words = words_in(status.substr(status.rfind(')') + 1));
  constexpr unsigned long forked_without_exec = 0x40;
  return words.size() > 6 && (std::stoul(words[6]) & forked_without_exec) != 0;
#else
  return false;
#endif
}

}  // namespace betatail::detail
