destination: out/site

template:
  bootstrap: 5

articles:
  - title: Analysing data
    navbar: ~
    contents:
      - maskedcauses
      - getting-data-in
      - field-returns
      - repair-logs
      - warranties
      - accelerated-tests
      - when-to-distrust
  - title: Models and simulation
    navbar: Models and simulation
    contents:
      - original-interface
      - own-models

reference:
  - title: From a table to an answer
    contents:
      - read_masked
      - masked_data
      - vocabulary
      - warranty_terms
      - fit_masked
      - summary.maskedcauses_fit
      - predict.maskedcauses_fit
      - forecast_failures
      - forecast_spares
      - replacement_age
      - improvement
      - autoplot
      - tidy.maskedcauses_fit
  - title: Checking a fit
    contents:
      - check_fit
      - backtest
      - excess_failures
      - compare_families
      - masking_sensitivity
  - title: Covariates
    contents:
      - arrhenius
      - acceleration_factor
      - formula.maskedcauses_fit
      - residuals.maskedcauses_fit
      - sandwich-emmeans
  - title: Series models
    contents:
      - series_model
      - fit
      - loglik
      - component_hazard
      - fim
      - assumptions
  - title: Inference
    contents:
      - fisher_mle
      - se
      - confint.maskedcauses_fit
      - likelihood_interval
      - support
      - lrt
      - bootstrap_fit
      - empirical_dist
  - title: Simulation and study design
    contents:
      - rdata
      - observe
      - md_pipeline
      - simulation_study
      - plan_sample_size
  - title: Other likelihood models
    contents:
      - likelihood_contr_model
      - likelihood_name
  - title: Distributions
    contents:
      - exp_series
      - wei_series_system_scale
      - integrate_hazard
  - title: Options, conditions and saved objects
    contents:
      - maskedcauses-package
