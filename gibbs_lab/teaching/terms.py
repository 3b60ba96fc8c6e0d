"""What the diagnostics' names mean."""

from samplers.diagnostics.summary import GOOD_ESS, GOOD_RHAT

# Every page shows it at once, and italics would make a new browser fetch another font.
GLOSSARY = f"""
- **ESS**, the effective sample size, is the number of independent draws that would be as
  informative as these. “Bulk” is for the middle of the distribution, “tail” for its 5% and 95%
  points. Aim for {GOOD_ESS}.
- **ESS per update** divides bulk ESS by the number of block updates it took, so that scans and
  samplers compare fairly.
- **R-hat** compares the halves of all the chains: the spread within them, against the spread
  between them. It is 1 when they agree. Aim for {GOOD_RHAT} or less.
- **MCSE**, the Monte Carlo standard error, is how far the mean of the draws is likely to be from
  the true mean. A parameter with no finite variance has none, and gets quantiles only.
"""
