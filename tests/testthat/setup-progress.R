# Whether a call is silent must not depend on the speed of the machine.
withr::local_options(cli.progress_show_after = Inf, .local_envir = testthat::teardown_env())
