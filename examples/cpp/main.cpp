// The tail dependence coefficient of two variables, with its 95% interval.
//
//     tail_interval K SEED < pairs.txt      (two numbers a line)
#include <betatail/betatail.hpp>
#include <exception>
#include <iomanip>
#include <iostream>
#include <stdexcept>
#include <string>
#include <vector>

int main(int argc, char** argv) try {
  if (argc != 3) throw std::invalid_argument("usage: tail_interval K SEED < pairs.txt");
  std::vector<double> values;
  for (double value = 0; std::cin >> value;) values.push_back(value);
  if (!std::cin.eof() || values.size() % 2 != 0)
    throw std::invalid_argument("the input must be two numbers a line");

  // Any Eigen matrix of doubles will do, and this one only views the vector.
  using Pairs = Eigen::Matrix<double, Eigen::Dynamic, 2, Eigen::RowMajor>;
  const Eigen::Map<const Pairs> data(values.data(), static_cast<Eigen::Index>(values.size() / 2), 2);
  const betatail::EmpiricalTail tail(data, std::stod(argv[1]));

  betatail::BootstrapOptions options;
  options.seed = std::stoull(argv[2]);
  const betatail::BootstrapResult chi = tail.bootstrap(betatail::Statistic::chi, {}, options);

  // Entry 1 of the flattened 2 x 2 matrix is that of the pair.
  std::cout << std::setprecision(17) << "chi " << chi.estimate[1] << "\nstandard_error "
            << chi.standard_error[1] << "\nlow " << chi.confidence_interval.low[1] << "\nhigh "
            << chi.confidence_interval.high[1] << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
