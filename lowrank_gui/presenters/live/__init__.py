"""What the live plots and the Model step show of the models. These compute: call them in workers."""
