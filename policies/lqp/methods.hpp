// The named methods.
#pragma once

#include <lqp/certified.hpp>
#include <lqp/compose/first_of.hpp>
#include <lqp/compose/halpern.hpp>
#include <lqp/compose/in_own_units.hpp>
#include <lqp/compose/inertial.hpp>
#include <lqp/compose/polished.hpp>
#include <lqp/compose/presolved.hpp>
#include <lqp/compose/scaled.hpp>
#include <lqp/compose/sequence.hpp>
#include <lqp/compose/working_set.hpp>
#include <lqp/newton_methods.hpp>
#include <lqp/proximal.hpp>
#include <lqp/stepper/contact_gauss_seidel.hpp>
#include <lqp/stepper/contact_newton.hpp>
#include <lqp/stepper/dual_active_set.hpp>
#include <lqp/stepper/extragradient.hpp>
#include <lqp/stepper/forward_backward_forward.hpp>
#include <lqp/stepper/forward_reflected_backward.hpp>
#include <lqp/stepper/gauss_seidel.hpp>
#include <lqp/stepper/golden_ratio.hpp>
#include <lqp/stepper/lemke.hpp>
#include <lqp/stepper/lemke_howson.hpp>
#include <lqp/stepper/projection.hpp>
#include <lqp/stepper/support.hpp>

namespace lqp::methods {

/// Projection with a fixed step.
using Projection = stepper::Projection;

/// G. M. Korpelevich's extragradient method, 1976, with E. N. Khobotov's step.
using Korpelevich1976 = stepper::Extragradient;

/// P. Tseng's forward-backward-forward method, 2000.
using Tseng2000 = stepper::ForwardBackwardForward;

/// Y. Malitsky and M. K. Tam's forward-reflected-backward method, 2020.
using MalitskyTam2020 = stepper::ForwardReflectedBackward;

/// Y. Malitsky's adaptive golden ratio algorithm, 2020.
using Malitsky2020 = stepper::GoldenRatio;

// The paper's forerunners, as its introduction describes them; the growth of β is ours.

/// R. T. Rockafellar's proximal point method, 1976.
using Rockafellar1976 = Method<kernel::Quadratic, predictor::Newton, alpha::None, corrector::None,
                               beta::SummableRelative>;

/// The LQP method of A. Auslender, M. Teboulle and S. Ben-Tiba, 1999.
using Auslender1999 = Rockafellar1976::with<kernel::LogQuadratic, beta::SummableAbsolute>;

/// R. S. Burachik and B. F. Svaiter's version with a relative error, 2001.
using BurachikSvaiter2001 = Auslender1999::with<corrector::Extragradient, beta::Growing>;

/// The latent variable proximal point method of B. Keith and T. M. Surowiec, "Proximal Galerkin",
/// Found. Comput. Math., 2024.
using KeithSurowiec2024 = Rockafellar1976::with<kernel::FermiDirac, beta::Geometric>;

/// C. E. Lemke's complementary pivoting, 1965.
using Lemke = Polished<stepper::Lemke>;

/// C. E. Lemke and J. T. Howson's method for games of two players, 1964; Lemke's on other LCPs.
using LemkeHowson = Polished<FirstOf<WhereItSuits<stepper::LemkeHowson>, Stage<stepper::Lemke>>>;

/// The dual active-set method of D. Goldfarb and A. Idnani, 1983.
using DualActiveSet = Polished<stepper::DualActiveSet>;

/// Projected Gauss-Seidel with over-relaxation.
using GaussSeidel = stepper::GaussSeidel;

/// Gauss-Seidel over contacts with friction, after M. Jean and J. J. Moreau.
using ContactGaussSeidel = FirstOf<WhereItSuits<stepper::ContactGaussSeidel>, Stage<GaussSeidel>>;

/// Proximal Newton steps on the equations of P. Alart and A. Curnier, 1991, for friction.
using ContactNewton =
    Polished<FirstOf<WhereItSuits<stepper::ContactNewton>, Stage<Scaled<stepper::Newton>>>>;

// The other methods that the default one chooses from.

using Interior = Polished<Scaled<stepper::Interior>>;
using Newton = Polished<Scaled<stepper::Newton>>;
using Smoothing = Polished<stepper::Smoothing>;
using Marquardt = Polished<stepper::Marquardt>;
using LogRatio = Polished<stepper::LogRatio>;
using ActiveSet = Polished<stepper::ActiveSet>;
using Penalty = Polished<stepper::Penalty>;
using Support = Polished<FirstOf<WhereItSuits<stepper::Support>, Stage<stepper::Lemke>>>;
using PackedSpectral = WorkingSet<Spectral>;

}  // namespace lqp::methods
