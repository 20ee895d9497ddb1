"""What is settled before any model is fitted: dead times, and the band that holds signal."""
