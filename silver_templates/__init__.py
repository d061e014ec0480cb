"""The fixed Silver text: every trusted rule, with the reason why it is sound."""
