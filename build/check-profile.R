options(repos = stats::setNames(
  rep('file:///work/main/build/repository', 4), c('CRAN', 'BioCsoft', 'BioCann', 'BioCexp')
))
