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
    desc: Read, fit, check, forecast and decide, in that order.
    contents:
      - read_masked
      - warranty_terms
      - fit_masked
      - summary.maskedcauses_fit
      - autoplot
      - check_fit
      - backtest
      - predict.maskedcauses_fit
      - forecast_failures
      - forecast_spares
      - replacement_age
      - improvement
  - title: More on reading and checking
    contents:
      - masked_data
      - vocabulary
      - excess_failures
      - compare_families
      - masking_sensitivity
      - confint.maskedcauses_fit
      - bootstrap_fit
      - tidy.maskedcauses_fit
  - title: Covariates
    contents:
      - arrhenius
      - acceleration_factor
      - formula.maskedcauses_fit
      - residuals.maskedcauses_fit
      - sandwich-emmeans
  - title: Planning a study
    contents:
      - series_model
      - simulation_study
      - plan_sample_size
  - title: The original interface
    desc: What programs for the CRAN packages maskedcauses and likelihood.model call.
    contents:
      - fit
      - loglik
      - component_hazard
      - fim
      - assumptions
      - rdata
      - observe
      - md_pipeline
      - fisher_mle
      - se
      - likelihood_interval
      - support
      - lrt
      - empirical_dist
      - likelihood_contr_model
      - likelihood_name
      - exp_series
      - wei_series_system_scale
      - integrate_hazard
  - title: Options, conditions and saved objects
    contents:
      - maskedcauses-package
