"""Questions answered with many frequencies: comparisons, designs, networks, uncertainty."""
