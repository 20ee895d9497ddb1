"""What each tab of the Signals step draws. Everything here computes: call it in workers."""
