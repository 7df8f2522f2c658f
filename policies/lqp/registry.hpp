#pragma once

#include <lqp/auto.hpp>
#include <lqp/splitting_methods.hpp>

namespace lqp::detail::registry {

template <class MethodType>
struct Named {
  using Type = MethodType;
  std::string_view name, summary;
};

/// The methods that the command line knows by name.
inline constexpr auto named_methods = boost::hana::make_tuple(
    Named<methods::Auto>{"auto", "the default: picks among the methods below"},
    Named<methods::Bnouhachem2012>{"bnouhachem2012", "LQP prediction-correction with the tau-step"},
    Named<methods::Bnouhachem2009>{"bnouhachem2009",
                                   "LQP with the extended step, [5] of the paper"},
    Named<methods::Xu2006>{"xu2006", "LQP with a relaxed projection, [27] of the paper"},
    Named<methods::He2006>{"he2006", "LQP with a second kernel step, [15] of the paper"},
    Named<methods::He1997>{"he1997", "projection and contraction"},
    Named<methods::Projection>{"projection", "projection with a fixed step"},
    Named<methods::Korpelevich1976>{"korpelevich1976", "extragradient with Khobotov's step"},
    Named<methods::Tseng2000>{"tseng2000", "forward-backward-forward"},
    Named<methods::MalitskyTam2020>{"malitskytam2020", "forward-reflected-backward"},
    Named<methods::Malitsky2020>{"malitsky2020", "adaptive golden ratio"},
    Named<methods::Rockafellar1976>{"rockafellar1976", "the proximal point method"},
    Named<methods::Auslender1999>{"auslender1999", "the LQP method with summable errors"},
    Named<methods::BurachikSvaiter2001>{"burachiksvaiter2001",
                                        "LQP with a relative error and an extragradient step"},
    Named<methods::KeithSurowiec2024>{"keithsurowiec2024",
                                      "the latent variable proximal point method"},
    Named<methods::Lemke>{"lemke", "complementary pivoting, for affine F"},
    Named<methods::DualActiveSet>{"dual-active-set",
                                  "Goldfarb and Idnani's method, for small programs"},
    Named<methods::GaussSeidel>{"gauss-seidel", "projected Gauss-Seidel or PSOR, for affine F"},
    Named<methods::ContactGaussSeidel>{"contact-gauss-seidel",
                                       "sweeps over contacts with friction"},
    Named<methods::ContactNewton>{"contact-newton",
                                  "proximal Newton steps for contact with friction"},
    Named<methods::Spectral>{"spectral", "safeguarded Barzilai-Borwein steps"},
    Named<methods::Anderson>{"anderson", "safeguarded Anderson acceleration"},
    Named<methods::Interior>{"interior",
                             "a primal-dual interior-point method, for ill-conditioned F"},
    Named<methods::Newton>{"newton",
                           "scaled semismooth Newton steps, also for F that is not monotone"},
    Named<methods::Smoothing>{"smoothing", "Newton steps along a homotopy inside the bounds"},
    Named<methods::Marquardt>{"marquardt", "Levenberg-Marquardt steps, for singular Jacobians"},
    Named<methods::LogRatio>{"log-ratio", "the same on logarithms, for economies from far starts"},
    Named<methods::LemkeHowson>{"lemke-howson", "pivoting for games of two players"},
    Named<methods::ActiveSet>{"active-set", "the primal-dual active-set method, for warm starts"},
    Named<methods::Penalty>{"penalty",
                            "a Moreau-Yosida penalty and multigrid, for obstacle problems"},
    Named<methods::Support>{"support", "a primal active-set method, for a dense symmetric M"},
    Named<methods::PackedSpectral>{"working-set",
                                   "spectral steps on a packed block, for a large dense M"});

/// These are compiled apart, and have no axes to change by name.
inline constexpr auto splitting_methods = boost::hana::make_tuple(
    Named<methods::Admm>{"admm", "the proximal alternating direction method of multipliers"},
    Named<methods::YuanLi2011>{"yuanli2011", "the same with LQP terms"},
    Named<methods::Bnouhachem2014>{"bnouhachem2014", "the same with a corrector"},
    Named<methods::CondatVu>{"condat-vu", "primal-dual splitting, for an F that is a gradient"},
    Named<methods::ChambollePock>{"chambolle-pock", "the same, known by this name for F = 0"},
    Named<methods::PrimalDual>{"primal-dual", "the same, with adaptive steps"},
    Named<methods::DouglasRachford>{"douglas-rachford",
                                    "the resolvent of F and the projection in turn"},
    Named<methods::Fista>{"fista",
                          "accelerated projection with restarts, for an F that is a gradient"},
    Named<methods::SubgradientExtragradient>{"subgradient-extragradient",
                                             "extragradient with one projection"},
    Named<methods::YoonRyu2021>{"yoonryu2021", "extragradient with Halpern's anchor at the start"},
    Named<methods::AnchoredExtragradient>{"anchored-extragradient",
                                          "the same with an anchor that moves"},
    Named<methods::AlacaogluMalitsky2022>{"alacaoglumalitsky2022",
                                          "stochastic extragradient with variance reduction"},
    Named<methods::MirrorProx>{"mirror-prox",
                               "extragradient with an average, entropic on simplices"});

}  // namespace lqp::detail::registry
