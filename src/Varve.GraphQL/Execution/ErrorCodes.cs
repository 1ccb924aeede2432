using HotChocolate;
using HotChocolate.Execution;

namespace Varve.GraphQL;

/// <summary>What an error has in <c>extensions.code</c>. Where Apollo has a name for it, this is that name.</summary>
internal static class ErrorCodes
{
    public const string ParseFailed = "GRAPHQL_PARSE_FAILED";
    public const string ValidationFailed = "GRAPHQL_VALIDATION_FAILED";
    public const string BadRequest = "BAD_REQUEST";
    public const string BadInput = "BAD_USER_INPUT";
    public const string ModelViolated = "MODEL_VIOLATED";
    public const string LimitExceeded = "LIMIT_EXCEEDED";
    public const string Unauthenticated = "UNAUTHENTICATED";
    public const string Forbidden = "FORBIDDEN";
    public const string Unavailable = "UNAVAILABLE";
    public const string Internal = "INTERNAL_SERVER_ERROR";
    public const string NoPersistedQueries = "PERSISTED_QUERY_NOT_SUPPORTED";

    private const string WrongVariable = HotChocolate.ErrorCodes.Execution.InvalidType;
    private const string MissingVariable = HotChocolate.ErrorCodes.Execution.NonNullViolation;

    public static IError Error(string code, string message) =>
        ErrorBuilder.New().SetMessage(message).SetCode(code).Build();

    public static string OfStatus(int status) => status switch
    {
        401 => Unauthenticated,
        403 => Forbidden,
        404 => "NOT_FOUND",
        413 or 429 => LimitExceeded,
        503 => Unavailable,
        >= 500 => Internal,
        _ => BadRequest,
    };

    /// <summary>Gives a code to each error that Hot Chocolate made without one, and Apollo's to a variable's.</summary>
    public static void FillIn(OperationResult result)
    {
        if (result.Errors is { IsEmpty: false } errors)
            result.Errors = errors.ConvertAll(error => error.WithCode(CodeOf(error, result)));
    }

    private static string CodeOf(IError error, OperationResult result)
    {
        if (result.Data is not null)
            return error.Code ?? Internal;
        if (result.ContextData?.ContainsKey(ExecutionContextData.ValidationErrors) == true)
            return error.Code ?? ValidationFailed;

        // Between validation and the first resolver, only the variables are read.
        return error.Code is null or WrongVariable or MissingVariable ? BadInput : error.Code;
    }
}
