// The series likelihood for exact and right-censored rows, as a TMB user would write it: in logs,
// on unconstrained parameters, with one exp for each row and Weibull component.
#include <TMB.hpp>

enum family_code { weibull = 0, lognormal = 1, gamma_family = 2 };

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_VECTOR(log_t);
  DATA_IVECTOR(failed);
  DATA_IMATRIX(candidate);
  DATA_INTEGER(family);
  DATA_MATRIX(design);  // Only Weibull components have covariates.
  // For a log of Weibull parts: their log ages where each span begins, or -Inf, and where it ends.
  DATA_MATRIX(log_from);
  DATA_MATRIX(log_to);
  DATA_IMATRIX(is_unknown);  // Whether a part's age is unknown, so that it has a constant hazard.
  PARAMETER_VECTOR(theta);
  PARAMETER_VECTOR(log_rate);
  PARAMETER_MATRIX(effects);
  PARAMETER_VECTOR(logit_fraction);  // Of the first components, which must be Weibull.
  vector<Type> value = exp(theta);
  vector<Type> fraction = invlogit(logit_fraction);
  matrix<Type> shift;
  if (design.cols() > 0) shift = design * effects;
  Type nll = 0;
  for (int i = 0; i < log_t.size(); i++) {
    Type hazard = 0;  // t times the candidates' hazard
    for (int j = 0; j < candidate.cols(); j++) {
      bool counts = failed(i) && candidate(i, j);
      int a = 2 * j, b = 2 * j + 1;
      if (log_rate.size() > 0 && is_unknown(i, j)) {
        nll += exp(log_rate(j)) * (exp(log_to(i, j)) - exp(log_from(i, j)));
        if (counts) hazard += exp(log_rate(j) + log_t(i));
      } else if (log_to.rows() > 0) {
        Type cumulative = exp(value(a) * (log_to(i, j) - theta(b)));
        nll += cumulative;
        if (log_from(i, j) > -INFINITY) nll -= exp(value(a) * (log_from(i, j) - theta(b)));
        if (counts) hazard += value(a) * cumulative * exp(log_t(i) - log_to(i, j));
      } else if (family == weibull) {
        Type age = design.cols() > 0 ? log_t(i) - shift(i, j) : log_t(i);
        Type cumulative = exp(value(a) * (age - theta(b)));
        if (j < fraction.size()) {
          Type waiting = fraction(j) * exp(-cumulative);
          Type survival = 1 - fraction(j) + waiting;
          nll -= log(survival);
          if (counts) hazard += value(a) * cumulative * waiting / survival;
        } else {
          nll += cumulative;
          if (counts) hazard += value(a) * cumulative;
        }
      } else if (family == lognormal) {
        Type z = (log_t(i) - theta(a)) / value(b);
        Type survival = pnorm(-z);
        nll -= log(survival);
        if (counts) hazard += dnorm(z, Type(0), Type(1)) / (value(b) * survival);
      } else {
        Type t = exp(log_t(i));
        Type survival = 1 - pgamma(t, value(a), value(b));
        nll -= log(survival);
        if (counts) hazard += t * dgamma(t, value(a), value(b)) / survival;
      }
    }
    if (failed(i)) nll -= log(hazard) - log_t(i);
  }
  return nll;
}
