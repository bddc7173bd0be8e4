"""What all input passes through: the declarations of fields, validation, guards for arguments, and InputError."""
