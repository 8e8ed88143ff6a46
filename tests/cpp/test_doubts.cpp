// Doubts as records, and their plain wording.
#include "support.hpp"

BOOST_AUTO_TEST_SUITE(doubts)
using namespace support;

BOOST_AUTO_TEST_CASE(a_sound_sample_has_none) {
  BOOST_CHECK(EmpiricalTail(common_shock(5000, 2), 100.0).doubts(1).empty());
}

BOOST_AUTO_TEST_CASE(clusters_count_against_an_interval_without_blocks) {
  MatrixXd data = common_shock(8000, 2);
  data.col(0) = common_shock(8000, 1, 2);
  for (Index i = 0; i < 8000; ++i) data(i, 1) = data(i - i % 4, 1);
  const EmpiricalTail tail(data, 400.0);
  BOOST_CHECK(tail.doubts().empty() && tail.doubts(50).empty());
  const std::vector<Doubt> found = tail.doubts(1);
  BOOST_REQUIRE(found.size() == 1);
  BOOST_CHECK(found[0].kind == "clustered" && found[0].columns == std::vector<Index>{1});
  BOOST_CHECK(near(found[0].numbers.at("inflation"), 4, 0.2));
  BOOST_CHECK(found[0].message({"a", "b"}).find("the extremes of column 'b' come") != std::string::npos);
  CHECK_REFUSES(std::domain_error, "block_length", tail.doubts(0));
}

BOOST_AUTO_TEST_CASE(marks_become_plain_words) {
  Doubt doubt{"kind", {0, 1, 2, 3, 4}, {}, "of {columns}", "take {k} or {smoothing=none} {"};
  BOOST_CHECK_EQUAL(doubt.message({"{k}"}),
                    R"(of columns '{k}', 1, 2 and 2 more; take k or smoothing="none" {)");
  doubt.columns = {3, 1};
  doubt.remedy.clear();
  BOOST_CHECK_EQUAL(doubt.message(), "of columns 3 and 1");
}

BOOST_AUTO_TEST_CASE(a_fallback_comes_as_a_record_to_those_who_ask) {
  const MatrixXd data = VectorXd::LinSpaced(200, 0, 1).replicate(1, 2);
  std::string heard;
  Execution execution;
  execution.warning = [&](const std::string& /*message*/) { heard += "text"; };
  execution.doubt = [&](const Doubt& doubt) { heard += doubt.kind; };
  static_cast<void>(EmpiricalTail(data, 25.0, with(Correction::fougeres)).chi(execution));
  BOOST_CHECK_EQUAL(heard, "fallback");
}

BOOST_AUTO_TEST_SUITE_END()
