# How often two stock indices fall together. After `R CMD INSTALL r`:  Rscript joint_losses.R
library(betatail)

returns <- as.data.frame(diff(log(EuStockMarkets)))
joint <- joint_tail(returns, side = "lower", per_year = 260)

print(joint_chi(joint, 0.01))
print(return_period(joint, data.frame(DAX = c(-0.02, -0.03, -0.05), FTSE = c(-0.02, -0.03, -0.04))))
