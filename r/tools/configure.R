# Writes src/Makevars: where the C++ core and Eigen are, and the flags that this system takes.

# src/core is a link in a clone and a copy in a tarball. A clone on Windows may have neither.
core <- if (dir.exists("src/core/c_api")) "core" else "../../cpp"
if (!dir.exists(file.path("src", core, "c_api"))) {
  stop("betatail's C++ sources are missing: install from a whole clone, or from a tarball made in one")
}

is_eigen <- function(folder) file.exists(file.path(folder, "Eigen/src/Core/Reshaped.h")) # new in 3.4

installed_eigen <- function() {
  named <- Sys.getenv("EIGEN3_INCLUDE_DIR")
  if (nzchar(named) && !is_eigen(named)) stop("EIGEN3_INCLUDE_DIR is ", named, ", which has no Eigen 3.4 or later")
  prefixes <- c(Sys.getenv("CONDA_PREFIX"), "/usr/local", "/opt/homebrew", "/usr")
  folders <- c(named, system.file("include", package = "RcppEigen"), file.path(prefixes, "include/eigen3"))
  Find(is_eigen, folders[nzchar(folders)])
}

# The package that the Python build takes too, through the user's own pip.
fetched_eigen <- function() {
  python <- Find(nzchar, Sys.which(c("python3", "python")))
  if (is.null(python) || "--no-download" %in% commandArgs(TRUE)) return(NULL)
  message("Eigen 3.4 is not installed, so pip fetches its headers (the package cmeel-eigen) for this build only.\n",
          "To forbid that, install with --configure-args=--no-download.")
  target <- tempfile()
  folder <- file.path(target, "cmeel.prefix/include/eigen3")
  pip <- c("-m pip install -qq --disable-pip-version-check --no-deps --target", shQuote(target),
           shQuote("cmeel-eigen>=3.4.1,<4"))
  # R puts the system's libraries first, which gives one Python the library of another. Others need the path.
  for (path in unique(c("", Sys.getenv("LD_LIBRARY_PATH")))) {
    Sys.setenv(LD_LIBRARY_PATH = path)
    if (!is_eigen(folder)) system2(python, pip)
  }
  if (!is_eigen(folder)) return(NULL)
  dir.create("src/eigen", showWarnings = FALSE)
  file.copy(file.path(folder, "Eigen"), "src/eigen", recursive = TRUE)
  "eigen"
}

eigen <- installed_eigen()
eigen <- if (!is.null(eigen)) normalizePath(eigen, "/") else if (is_eigen("src/eigen")) "eigen" else fetched_eigen()
if (is.null(eigen)) {
  stop('betatail needs the headers of Eigen 3.4 or later. Run install.packages("RcppEigen"), ',
       "install your system's package (Debian: libeigen3-dev), or name their folder in EIGEN3_INCLUDE_DIR.")
}

# make knows nothing of the headers, so objects from an earlier build may be out of date.
unlink(Sys.glob("src/*.o"))
writeLines(c(
  "CXX_STD = CXX17",
  sprintf('PKG_CPPFLAGS = -I%s/include -I%s/c_api -isystem "%s" -DEIGEN_DONT_PARALLELIZE -DBETATAIL_NO_STDERR',
          core, core, eigen),
  # Fused multiply-adds would change the seeded draws.
  paste("PKG_CXXFLAGS = $(SHLIB_OPENMP_CXXFLAGS) -ffp-contract=off", if (.Platform$OS.type == "windows") "-Wa,-mbig-obj"),
  # The debugging symbols of Eigen's templates would be most of the package.
  "PKG_LIBS = $(SHLIB_OPENMP_CXXFLAGS) -Wl,-S"
), "src/Makevars")
