export = function register(): void {};
