"""What the user states, checked and tidied, and a schedule for it. Depends on no other stage."""
