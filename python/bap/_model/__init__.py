"""What the user states, checked and tidied, and a plan for it. Depends on no other stage."""
