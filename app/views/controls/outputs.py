class Outputs:
    def __init__(self, context, recording):
        pass

    def refresh(self):
        pass

    def wait(self):
        pass
