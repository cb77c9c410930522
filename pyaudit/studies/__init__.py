"""The long estimation studies. `make audit` shows their stored results and does not run them."""
