"""hubhold decides whether an airline's hub holds a departure for late connecting passengers."""
