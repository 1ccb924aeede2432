using System.Linq.Expressions;

namespace Varve.Graphs;

/// <summary>Finds in a query's conditions a comparison that the index can answer. It may find too many entities, and never too few.</summary>
internal static class IndexPlan
{
    private static readonly Type[] Ordered = [typeof(int), typeof(long), typeof(uint), typeof(ulong), typeof(double), typeof(decimal), typeof(DateOnly), typeof(DateTimeOffset)];
    private static readonly Type[] Unordered = [typeof(string), typeof(bool), typeof(Guid)];

    public static IEnumerable<Atom> Candidates(Graph graph, EntityShape shape, IEnumerable<LambdaExpression> conditions)
    {
        List<Bound> bounds = [.. conditions.SelectMany(condition => Clauses(condition.Body).Select(clause => BoundOf(shape, condition.Parameters[0], clause))).OfType<Bound>()];

        // An entity without the field is not in the index, and must not be one that matches through the member's default.
        bounds = [.. bounds.GroupBy(bound => bound.Field).Where(field => field.Any(bound => bound.ExcludesAbsent)).SelectMany(field => field)];
        if ((bounds.Find(bound => bound is { Least: not null, Most: not null }) ?? bounds.FirstOrDefault()) is not { } best)
            return graph.All(shape.Type);
        bounds = [best, .. bounds.Where(bound => bound.Field == best.Field)];
        IEnumerable<Atom> found = best.IsOrdered
            ? graph.WhereBetween(shape.Type, best.Field, bounds.Find(bound => bound.Least is not null)?.Least, bounds.Find(bound => bound.Most is not null)?.Most)
            : graph.Where(shape.Type, best.Field, best.Least.GetValueOrDefault());

        // A date, a Guid or a decimal can also be read from text, which is how an import leaves them.
        return best.Least?.Kind == ValueKind.Text ? found : found.Union(graph.WhereBetween(shape.Type, best.Field, "", null));
    }

    private static IEnumerable<BinaryExpression> Clauses(Expression condition) => condition switch
    {
        BinaryExpression { NodeType: ExpressionType.AndAlso } both => Clauses(both.Left).Concat(Clauses(both.Right)),
        BinaryExpression { NodeType: ExpressionType.Equal or ExpressionType.LessThan or ExpressionType.LessThanOrEqual or ExpressionType.GreaterThan or ExpressionType.GreaterThanOrEqual } one => [one],
        _ => [],
    };

    private static Bound? BoundOf(EntityShape shape, ParameterExpression item, BinaryExpression clause)
    {
        bool flipped = !IsFixed(clause.Right);
        (Expression read, Expression other) = flipped ? (clause.Right, clause.Left) : (clause.Left, clause.Right);
        if (!IsFixed(other) || read is not MemberExpression member || member.Expression != item
            || Array.Find(shape.Fields, field => field.Member.Name == member.Member.Name) is not { Member.IsPlain: true } field)
        {
            return null;
        }

        Type type = Nullable.GetUnderlyingType(field.Item) ?? field.Item;
        if (field.Collection is not null || !(Ordered.Contains(type) || Unordered.Contains(type)) || Evaluate(other) is not { } operand || operand is double.NaN)
            return null;

        Value value = field.ToValue(operand);
        bool isLeast = clause.NodeType is ExpressionType.GreaterThan or ExpressionType.GreaterThanOrEqual != flipped, isExact = clause.NodeType == ExpressionType.Equal;
        return new Bound(field.Field, isExact || isLeast ? value : default(Value?), isExact || !isLeast ? value : default(Value?), Ordered.Contains(type))
        {
            ExcludesAbsent = field.IsRequired || FailsByDefault(shape, field, clause, flipped),
        };
    }

    private static bool FailsByDefault(EntityShape shape, MemberField field, BinaryExpression clause, bool flipped)
    {
        if (!shape.Defaults.TryFixed(field, out object? absent))
            return false;
        if (absent is null && field.MayBeNull)
            return true;

        Expression standIn = absent is null ? Expression.Default(field.Item) : Expression.Constant(absent, field.Item);
        return Evaluate(flipped ? clause.Update(clause.Left, null, standIn) : clause.Update(standIn, null, clause.Right)) is false;
    }

    // A constant, or a variable that the lambda has captured.
    private static bool IsFixed(Expression? expression) => expression switch
    {
        null or ConstantExpression => true,
        MemberExpression member => IsFixed(member.Expression),
        UnaryExpression { NodeType: ExpressionType.Convert } conversion => IsFixed(conversion.Operand),
        _ => false,
    };

    // An earlier clause may be what guards this one against a null, so a failure only means that the index is not used.
    private static object? Evaluate(Expression expression)
    {
        try
        {
            return Expression.Lambda<Func<object?>>(Expression.Convert(expression, typeof(object))).Compile(preferInterpretation: true)();
        }
        catch (Exception error) when (error is NullReferenceException or InvalidOperationException or System.Reflection.TargetException)
        {
            return null;
        }
    }

    private sealed record Bound(RelationType Field, Value? Least, Value? Most, bool IsOrdered)
    {
        public bool ExcludesAbsent { get; init; }
    }
}
