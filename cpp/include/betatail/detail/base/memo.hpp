// Results that are worked out when first asked for, and then kept. Threads may share a memo.
#pragma once

#include <betatail/options.hpp>

#include <cstddef>
#include <limits>
#include <map>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

namespace betatail::detail {

class Memo {
 public:
  /// A memo that has reached its `capacity` starts afresh.
  explicit Memo(std::size_t capacity = std::numeric_limits<std::size_t>::max()) : capacity_(capacity) {}

  /// What `make()` gives. Each place in the code that calls this has keys of its own. `make` runs outside
  /// the lock, so that a cancelled or re-entered call cannot block another.
  template <class Make>
  auto get(std::vector<Index> key, const Make& make) const {
    using Value = decltype(make());
    static char caller = 0;  // Every lambda has its own type, and so its own copy of this.
    Entry entry(&caller, std::move(key));
    std::unique_lock lock(mutex_);
    if (const auto found = kept_.find(entry); found != kept_.end())
      return std::static_pointer_cast<const Value>(found->second);
    lock.unlock();
    std::shared_ptr<const Value> fresh(new Value(make()));  // `make_shared` would need a movable value.
    lock.lock();
    if (kept_.size() >= capacity_) kept_.clear();
    return std::static_pointer_cast<const Value>(kept_.emplace(std::move(entry), fresh).first->second);
  }

 private:
  using Entry = std::pair<const void*, std::vector<Index>>;

  std::size_t capacity_;
  mutable std::mutex mutex_;
  mutable std::map<Entry, std::shared_ptr<const void>> kept_;
};

}  // namespace betatail::detail
