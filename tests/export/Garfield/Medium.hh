// A stand-in for Garfield++'s Medium. It takes the calls that an export makes, and prints them.
#pragma once

#include <cstdio>
#include <string>
#include <vector>

#define TABLE(name)                                                       \
  bool Set##name(size_t ie, size_t ib, size_t ia, double value) {         \
    return std::printf(#name " %zu %zu %zu %.17g\n", ie, ib, ia, value);  \
  }
#define QUANTITY(name)                                                                 \
  void SetInterpolationMethod##name(unsigned int order) {                              \
    std::printf(#name "Order %u\n", order);                                            \
  }                                                                                    \
  void SetExtrapolationMethod##name(const std::string& low, const std::string& high) { \
    std::printf(#name "Ends %s %s\n", low.c_str(), high.c_str());                      \
  }

namespace Garfield {
struct Medium {
  void SetTemperature(double kelvin) { std::printf("Temperature %g\n", kelvin); }
  void SetFieldGrid(const std::vector<double>& e, const std::vector<double>& b,
                    const std::vector<double>& angles) {
    for (double field : e) std::printf("Field %.17g\n", field);
    std::printf("Magnetic %zu %g %zu\n", b.size(), b[0], angles.size());
  }
  TABLE(ElectronVelocityE)
  TABLE(ElectronLongitudinalDiffusion)
  TABLE(ElectronTransverseDiffusion)
  TABLE(ElectronTownsend)
  TABLE(HoleVelocityE)
  TABLE(HoleLongitudinalDiffusion)
  TABLE(HoleTransverseDiffusion)
  TABLE(HoleTownsend)
  QUANTITY(Velocity)
  QUANTITY(Diffusion)
  QUANTITY(Townsend)
};
}  // namespace Garfield
